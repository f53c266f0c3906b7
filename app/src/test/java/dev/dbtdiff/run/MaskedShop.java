package dev.dbtdiff.run;

import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.report.JsonReport;
import dev.dbtdiff.report.LineAnnotation;
import dev.dbtdiff.report.MarkdownReport;
import dev.dbtdiff.report.TextReport;
import dev.dbtdiff.report.html.HtmlReport;
import dev.dbtdiff.testing.SketchProject;
import java.util.List;
import java.util.regex.Pattern;

/** A source whose private columns hold markers, and a search for those in everything that a report becomes. */
final class MaskedShop {
    /** Part of every email, and of one salary that outweighs all the others in a total. */
    static final Pattern MARKER = Pattern.compile("(?i)zq7|(?<![\\da-f])987,?654");

    static final String PEOPLE = """
            create table raw.people as select cast(i as integer) as id, 'zq7' || i || '@mail.test' as email,
              case when i = 3 then 987654000 else i end as salary,
              case when i % 2 = 0 then 'north' else 'south' end as region, cast(i * 10 as integer) as amount
            from generate_series(1, 6) as t(i)""";
    static final String NEWCOMER = "insert into raw.people values (7, 'zq77@mail.test', 7, 'south', 70)";

    private MaskedShop() {}

    static void source(SketchProject side, String name, String table, String masks) {
        side.node(
                "source.p." + name,
                "{relation_name: '\"shop\".\"raw\".\"%s\"', meta: {dbt_diff: {mask_columns: [%s]}}}"
                        .formatted(table, masks));
    }

    /** Each format, the annotations, and all that the service would store. */
    static String everyOutput(Report report) {
        Gate gate = Gate.of(report);
        return String.join(
                "\n",
                TextReport.render(report, false),
                MarkdownReport.render(
                        gate,
                        new MarkdownReport.Context(
                                null, null, null, null, null, false, MarkdownReport.Context.COMMENT_BYTES)),
                JsonReport.render(report),
                HtmlReport.render(gate, new HtmlReport.Context("", List.of())),
                LineAnnotation.of(gate).toString(),
                report.toString());
    }

    /** Each marker in the text, with what stands around it. */
    static List<String> leaks(String text) {
        return MARKER.matcher(text)
                .results()
                .map(hit -> text.substring(Math.max(0, hit.start() - 80), Math.min(text.length(), hit.end() + 30)))
                .limit(5)
                .toList();
    }
}
