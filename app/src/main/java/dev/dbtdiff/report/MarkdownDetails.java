package dev.dbtdiff.report;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.layout.Table;
import dev.dbtdiff.report.words.InspectQuery;
import dev.dbtdiff.report.words.ModelWords;
import dev.dbtdiff.report.words.SafeText;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The folded sections of the comment: each model's details, and the tables of diffs against production. */
final class MarkdownDetails {
    private static final int DETAIL_ROWS = 20;
    private static final int MAX_SQL_CHARS = 6000;

    /** Control and format characters, which could hide text or send commands to a terminal. */
    private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}&&[^\\t\\r\\n]]");

    /**
     * One model's folded section.
     *
     * @param sql a titled code block with the query for its rows, or empty
     */
    record Section(String name, String contents, List<String> parts, String sql) {
        String withSql() {
            return sql.isEmpty()
                    ? withoutSql()
                    : folded(contents + ", and SQL to see the rows", String.join("\n\n", parts) + "\n\n" + sql);
        }

        /** Empty when the section has nothing but SQL. */
        String withoutSql() {
            return parts.isEmpty() ? "" : folded(contents, String.join("\n\n", parts));
        }

        private String folded(String title, String body) {
            return Markdown.folded(Markdown.htmlCode(name) + ": " + title, body);
        }
    }

    private MarkdownDetails() {}

    static Section of(ModelReport model, ProminentNotices open) {
        TableDiff diff = model.shownDiff();
        List<String> notes = new ArrayList<>(DiffTables.facts(model));
        ProminentNotices.of(model).stream()
                .filter(notice -> !open.isProminent(notice))
                .forEach(notice -> notes.add(notice.message()));
        boolean drift = model.attribution() == Attribution.DRIFT || CauseIndex.ciTableLacksChange(model);
        return new Section(
                model.name(),
                diff == null || diff.identical()
                        ? "details"
                        : drift || model.attribution() == Attribution.UNKNOWN ? "how it differs" : "what changed",
                parts(diff == null || drift ? List.of() : DiffTables.details(diff), notes),
                sql(InspectQuery.title(model), InspectQuery.sql(model)));
    }

    static Section ofEffect(String name, TableDiff effect) {
        return new Section(
                name,
                "what the edit does by itself",
                parts(DiffTables.details(effect), DiffTables.facts(effect)),
                sql(InspectQuery.title(effect, "that the edit changes"), InspectQuery.sql(effect)));
    }

    /** A line that starts with two colons, as a cast can, would be a command to GitHub's runner. */
    private static String sql(String title, String sql) {
        if (sql.isEmpty() || sql.length() > MAX_SQL_CHARS) {
            return "";
        }
        String shown = UNPRINTABLE.matcher(sql).replaceAll(c -> Matcher.quoteReplacement(SafeText.visible(c.group())));
        return title + ".\n\n"
                + Markdown.block("sql", SafeText.withoutRunnerCommands(shown).replaceAll("(?m)^\\h*+::", "/**/::"));
    }

    private static List<String> parts(List<Table> tables, List<String> notes) {
        List<String> parts = new ArrayList<>();
        for (Table table : tables) {
            int hidden = table.rows().size() - DETAIL_ROWS;
            parts.add(Markdown.table(table.slice(0, DETAIL_ROWS))
                    + (hidden > 0 ? "\n\nThe HTML and JSON reports have " + Words.number(hidden) + " more." : ""));
        }
        if (!notes.isEmpty()) {
            int more = notes.size() - DETAIL_ROWS;
            parts.add(notes.stream()
                    .limit(DETAIL_ROWS)
                    .map(note -> "- " + Markdown.text(note))
                    .collect(Collectors.joining(
                            "\n", "", more > 0 ? "\n- And " + Words.count(more, "more note") + "." : "")));
        }
        return parts;
    }

    /** The first few models' diffs against production, with drift and all. */
    static String againstProduction(List<ModelReport> models, int shown) {
        Table table =
                ModelTables.againstProduction(models.subList(0, shown), model -> "", "Notes", MarkdownDetails::note);
        return Markdown.folded("Against production: " + someOf(shown, models.size(), "model"), Markdown.table(table));
    }

    /** A preview compares no table with production's, so it has only names to list. */
    static String unaffected(List<ModelReport> models, int shown) {
        List<List<String>> rows = models.stream()
                .limit(shown)
                .map(model -> List.of(Notice.quote(model.name()), String.join(" ", settings(model))))
                .toList();
        return Markdown.folded(
                "Not affected: " + someOf(shown, models.size(), "model"),
                Markdown.table(new Table(List.of("Model", "Notes"), rows).withoutEmptyColumns()));
    }

    /** Such as "3 models" or "3 of 40 models". */
    static String someOf(int shown, int all, String noun) {
        return (shown < all ? Words.number(shown) + " of " : "") + Words.count(all, noun);
    }

    /**
     * The Notes cell of a model's row. An unaffected model has no section of its own, so its config changes go here.
     */
    private static String note(ModelReport model) {
        if (!CauseIndex.isUnaffected(model)) {
            return ModelWords.driftSentence(model).isPresent() ? "effect and drift" : "";
        }
        return Stream.concat(
                        Stream.of(CauseIndex.onlyDrifted(model) ? "drift alone" : "identical"),
                        settings(model).stream())
                .collect(Collectors.joining(". "));
    }

    private static List<String> settings(ModelReport model) {
        return model.subject().configChanges().stream()
                .map(ModelWords::configChange)
                .toList();
    }
}
