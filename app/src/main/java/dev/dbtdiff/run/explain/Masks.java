package dev.dbtdiff.run.explain;

import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.gate.effect.Answer;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What to hide in one model, besides the columns that it masks itself.
 *
 * @param unfilterable those of the columns that a new filter may not read
 * @param whyAll why none of its values may be shown, as a clause; empty if some may
 * @param whySome present if it reads columns from a model whose values are all hidden: that model's name, and the
 *     reason
 */
public record Masks(
        List<String> columns,
        List<String> unfilterable,
        Optional<String> whyAll,
        Optional<String> whySome,
        Errors errors) {
    static final Masks NONE = new Masks(List.of(), List.of(), Optional.empty(), Optional.empty(), Errors.SAFE);

    private static final String WITHHELD = "The details are withheld, since they may quote a masked value.";

    /** Which of the warehouse's errors can quote a masked value. */
    public enum Errors {
        SAFE,
        /** Errors from reading rows, whose text is in a notice's detail. */
        ON_ROWS,
        /** Any, since the SQL or the names of the columns hold values. */
        ALL
    }

    public DiffOptions addedTo(DiffOptions options) {
        return with(options, columns);
    }

    public DiffOptions forFilter(DiffOptions options) {
        return with(options, unfilterable);
    }

    private static DiffOptions with(DiffOptions options, List<String> more) {
        return options.toBuilder()
                .maskColumns(Stream.concat(options.maskColumns().stream(), more.stream())
                        .distinct()
                        .toList())
                .build();
    }

    /**
     * Removes error text that may quote a masked value. Where it is not known which columns hold masked data, it
     * removes all values, and adds a notice that says why.
     */
    public ModelReport hide(ModelReport model) {
        if (errors == Errors.SAFE && whyAll.isEmpty()) {
            return model;
        }
        ModelReport safe = RecordCopier.copy(
                whyAll.isPresent() ? model.withoutValues() : model,
                (component, value) -> value instanceof Notice notice ? hide(notice) : null);
        return safe.plus(whyAll
                .map(why ->
                        "Its values are hidden: dbt-diff cannot tell which of its columns hold masked data, because "
                                + why)
                .or(() -> whySome.map(why ->
                        "Some of its values are hidden: dbt-diff cannot tell which columns hold masked data in " + why))
                .map(words -> Notice.info(NoticeCode.VALUES_HIDDEN, words.replace('`', '\'') + "."))
                .stream()
                .toList());
    }

    private Notice hide(Notice notice) {
        if (errors == Errors.ALL && notice.is(NoticeCode.UNREADABLE)) {
            return Notice.error(
                    NoticeCode.UNREADABLE, "It cannot be read. " + WITHHELD + " Query it yourself to see why.");
        }
        if (errors == Errors.ALL && notice.is(NoticeCode.BAD_OPTIONS)) {
            return Notice.error(
                    NoticeCode.BAD_OPTIONS,
                    "Its settings do not fit its columns. " + WITHHELD + " Check each column that they name.");
        }
        return notice.withDetail(null);
    }

    public Answer.Failed hide(Answer.Failed failed) {
        return errors == Errors.ALL
                ? new Answer.Failed(failed.code(), WITHHELD + " Run its SQL yourself to see them.")
                : failed;
    }
}
