package dev.dbtdiff.report.words;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.project.ConfigChange;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Verdict;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Words a model's state, key, config changes and drift. */
public final class ModelWords {
    private ModelWords() {}

    /** A model's state in a few words, such as "changed", "drift" or "not measured". */
    public static String state(ModelReport model) {
        if (model.isRenamed() && !model.changedByPr() && model.status() != Status.ERROR) {
            return "renamed";
        }
        if (model.attribution() == Attribution.DRIFT) {
            return "drift";
        }
        if (model.status() == Status.IDENTICAL && model.changedByPr()) {
            return model.attribution() == Attribution.UNKNOWN ? "may change" : "hidden by drift";
        }
        return model.status() == Status.SKIPPED && model.verdict() != Verdict.PASS
                ? "not measured"
                : Phrases.lower(model.status());
    }

    /** Which key was used, and where it came from. */
    public static String key(ModelReport model) {
        if (model.key().isEmpty()) {
            return "No key.";
        }
        String source = switch (model.subject().keySource()) {
            case "meta" -> ", from `primary_keys`";
            case "primary-key" -> ", marked `primary-key`";
            case "constraint" -> ", from the primary key constraint";
            case "test" -> ", from a uniqueness test";
            case "unique_key" -> ", from `unique_key`";
            default -> "";
        };
        return "Key: " + Notice.quote(model.key()) + source + ".";
    }

    public static String configChange(ConfigChange change) {
        return "Config " + Notice.quote(change.key()) + ": " + setting(change.production()) + " → "
                + setting(change.pr());
    }

    private static String setting(@Nullable String value) {
        return value == null ? "unset" : Notice.quote(value);
    }

    /** The counts against production, where drift makes them differ from the effect that the report shows. */
    public static Optional<String> driftSentence(ModelReport model) {
        TableDiff plain = model.diff();
        return model.effectDiff()
                .filter(effect -> plain != null && !plain.identical() && !Diffs.countAlike(plain, effect))
                .map(effect -> "Against production, which has older data: "
                        + DiffWords.counts(Objects.requireNonNull(plain)) + ".");
    }
}
