package dev.dbtdiff.run.explain;

import dev.dbtdiff.dbt.files.LocalPackages;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.lineage.QueryChange;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.Excerpt;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Turns the differences between two compiled queries into edits that a reviewer can find in the PR's files. */
final class EditLocator {
    private static final int MAX_EDITS = 20;
    private static final int MAX_CHARS = 300;
    private static final int MAX_LINES = 200;
    private static final int CONTEXT_WORDS = 8;

    private final BuildFacts facts;
    private final Changes changes;
    private final Project pr;
    private final LocalPackages packages;

    /** @param lines the lines that may have produced the edited SQL */
    private record Code(File file, boolean macro, String text, List<FileLines.Line> lines) {}

    /** @param path from the project's folder, or from its package's if that is not in the repository */
    private record File(String path, boolean inRepository) {}

    private record Place(Code code, FileLines.Line line) {}

    /** The first edits of a node, and a count of the others. Locating every edit of a very wide model would be slow and make the report huge. */
    record Found(List<CodeEdit> edits, int leftOut) {
        static final Found NONE = new Found(List.of(), 0);
    }

    EditLocator(BuildFacts facts) {
        this.facts = facts;
        this.changes = facts.changes();
        this.pr = changes.pr();
        this.packages = new LocalPackages(facts.files());
    }

    /** @param effect what the edit did, so that a harmless rewrite beside it is not blamed */
    Found edits(Node node, EditPropagation.TracedEdit versions, ChangedParts effect) {
        List<Code> changed = changedCode(node);
        List<Code> candidates = changed.isEmpty() ? readersOfVariables(node) : changed;
        List<QueryChange.Edit> found = versions.change().edits();
        boolean byColumns =
                found.stream().anyMatch(edit -> !columns(edit, effect).isEmpty());
        List<CodeEdit> edits = new ArrayList<>();
        int skipped = 0;
        for (QueryChange.Edit edit : found) {
            boolean rows = edit.rows() && (effect.rows().isPresent() || !byColumns);
            if (!rows && columns(edit, effect).isEmpty()) {
                continue;
            }
            if (edits.size() >= MAX_EDITS) {
                skipped++;
            } else {
                String sql = versions.after().sql();
                List<Hunk.Word> before = words(
                        changes.production(),
                        changes.pairing().predecessor(node),
                        versions.before().sql(),
                        edit.before());
                List<Hunk.Word> after = words(pr, node, sql, edit.after());
                List<Hunk> hunks = Hunk.between(before, after);
                Optional<Place> place = Optional.ofNullable(edit.after())
                        .filter(excerpt -> !after.isEmpty())
                        .flatMap(excerpt -> place(candidates, lines(sql, excerpt), hunks, after));
                File file = place.map(Place::code)
                        .or(() -> changed.size() == 1 ? Optional.of(changed.get(0)) : Optional.empty())
                        .map(Code::file)
                        .orElseGet(() -> file(node.path(), node.packageName()));
                boolean whole = Math.max(text(before).length(), text(after).length()) < MAX_CHARS;
                for (Hunk hunk : whole ? List.of(new Hunk(0, before.size(), 0, after.size())) : hunks) {
                    edits.add(new CodeEdit(
                            file.path(),
                            file.inRepository()
                                    ? facts.repositoryPaths().apply(file.path()).orElse(null)
                                    : null,
                            place.flatMap(this::lineNumber).orElse(null),
                            columns(edit, effect).isEmpty() && effect.rows().isEmpty()
                                    ? List.copyOf(effect.columns().keySet())
                                    : columns(edit, effect),
                            rows,
                            around(before, hunk.beforeStart(), hunk.beforeEnd()),
                            around(after, hunk.afterStart(), hunk.afterEnd())));
                }
            }
        }
        List<CodeEdit> distinct = edits.stream().distinct().toList();
        return new Found(
                distinct.stream().limit(MAX_EDITS).toList(), skipped + Math.max(0, distinct.size() - MAX_EDITS));
    }

    private File file(String path, String packageName) {
        return pr.owns(packageName)
                ? new File(path, true)
                : packages.folderOf(packageName)
                        .map(folder -> new File(folder + "/" + path, true))
                        .orElse(new File(path, false));
    }

    private static List<String> columns(QueryChange.Edit edit, ChangedParts effect) {
        return edit.columns().stream().filter(effect.columns()::containsKey).toList();
    }

    private List<Code> changedCode(Node node) {
        List<Code> all = new ArrayList<>();
        for (Node part : pr.withInlined(node)) {
            Node before = changes.pairing().predecessor(part);
            add(all, part.uniqueId(), before == null ? "" : before.uniqueId(), part.path(), part.packageName(), false);
            pr.macroGraph()
                    .of(part)
                    .forEach(macro ->
                            add(all, macro.uniqueId(), macro.uniqueId(), macro.path(), macro.packageName(), true));
        }
        return all.stream().distinct().toList();
    }

    private void add(List<Code> all, String id, String earlierId, String path, String packageName, boolean macro) {
        Template before = changes.production().template(earlierId);
        Template after = pr.template(id);
        if (!before.digest(pr.syntax()).equals(after.digest(pr.syntax()))) {
            String text = plain(after.source());
            all.add(new Code(file(path, packageName), macro, text, FileLines.changed(plain(before.source()), text)));
        }
    }

    /**
     * The lines that call {@code var()}. If the SQL differs though no code changed, a var did, and its line is the one
     * to show.
     */
    private List<Code> readersOfVariables(Node node) {
        String text = plain(pr.template(node.uniqueId()).source());
        List<String> written = text.lines().toList();
        return List.of(new Code(
                file(node.path(), node.packageName()),
                false,
                text,
                FileLines.all(text).stream()
                        .filter(line -> written.get(line.index()).contains("var("))
                        .toList()));
    }

    private static String plain(String text) {
        return text.replaceAll("\r+\n?", "\n").strip();
    }

    /** The whole lines of compiled SQL that an expression stands on. */
    private static List<String> lines(String sql, Excerpt excerpt) {
        int end = sql.indexOf('\n', excerpt.end());
        return List.of(sql.substring(sql.lastIndexOf('\n', excerpt.start()) + 1, end < 0 ? sql.length() : end)
                .split("\n", -1));
    }

    /**
     * The one line of the PR's code that produced an edited expression. Empty if the expression is edited on two lines,
     * since the diff cannot say which had the effect. A line with a Jinja tag, such as a macro call, can produce many
     * lines of SQL, and so can account for them all.
     */
    private static Optional<Place> place(
            List<Code> candidates, List<String> lines, List<Hunk> hunks, List<Hunk.Word> after) {
        List<Optional<Place>> ofHunks = hunks.stream()
                .limit(MAX_LINES)
                .map(hunk -> place(candidates, linesOf(hunk, lines, after)))
                .distinct()
                .toList();
        if (ofHunks.size() == 1 && ofHunks.get(0).isPresent()) {
            return ofHunks.get(0);
        }
        List<Place> writers = lines.stream()
                .limit(MAX_LINES)
                .flatMap(text -> writers(candidates, text).stream())
                .distinct()
                .toList();
        return writers.size() == 1 && writers.get(0).line().hasTag() ? place(candidates, lines) : Optional.empty();
    }

    /** The lines of compiled SQL that a hunk touches. A pure deletion includes the line of the word before it. */
    private static List<String> linesOf(Hunk hunk, List<String> lines, List<Hunk.Word> after) {
        int last = Math.min(hunk.lastLine(after), lines.size() - 1);
        int first = hunk.afterStart() == hunk.afterEnd() && hunk.afterStart() > 0
                ? after.get(hunk.afterStart() - 1).line()
                : hunk.firstLine(after);
        return lines.subList(Math.min(first, last), last + 1);
    }

    /**
     * Takes the first of these lines of SQL that any candidate line can have produced, and gives that candidate if
     * there is only one.
     */
    private static Optional<Place> place(List<Code> candidates, List<String> lines) {
        boolean alone =
                candidates.stream().mapToInt(code -> code.lines().size()).sum() == 1;
        return lines.stream()
                .limit(MAX_LINES)
                .map(text -> writers(candidates, text))
                .filter(places -> !places.isEmpty())
                .findFirst()
                .filter(places ->
                        places.size() == 1 && (alone || places.get(0).line().hasOwnText()))
                .map(places -> places.get(0));
    }

    private static List<Place> writers(List<Code> candidates, String text) {
        return candidates.stream()
                .filter(code -> !text.isBlank())
                .flatMap(code -> code.lines().stream()
                        .filter(line -> line.wrote(text, !code.macro()))
                        .map(line -> new Place(code, line)))
                .limit(2)
                .toList();
    }

    /**
     * The line's number in its file. The manifest drops a file's leading blank lines and a macro's position in it, so
     * the file has to be read.
     */
    private Optional<Integer> lineNumber(Place place) {
        Code code = place.code();
        return (code.file().inRepository() ? facts.files().apply(code.file().path()) : Optional.<String>empty())
                .filter(file ->
                        file.contains(code.text()) && file.indexOf(code.text()) == file.lastIndexOf(code.text()))
                .map(file -> SqlText.line(file, file.indexOf(code.text()))
                        + place.line().index());
    }

    /** As the author wrote it in a {@code ref}, without CI's schema. */
    private String modelName(String relation) {
        return facts.relations().named(relation).stream()
                .map(named -> named.node().name())
                .filter(name -> name.matches("[\\w.]+"))
                .findFirst()
                .orElse(relation);
    }

    /** Empty for the side that lacks the expression. */
    private List<Hunk.Word> words(Project side, @Nullable Node node, String sql, @Nullable Excerpt excerpt) {
        if (excerpt == null || node == null) {
            return List.of();
        }
        FetchedValues fetched = new FetchedValues(
                FetchedValues.templatesOf(side, node),
                changes.ownAndInherited(node).stream().noneMatch(change -> change.is(Input.Kind.VAR)));
        List<Hunk.Word> words = new ArrayList<>();
        try {
            String named = SqlText.of(excerpt.in(sql), side.syntax())
                    .rewrite(facts.relations().index(), this::modelName);
            int at = 0;
            int line = 0;
            for (Token token : SqlText.of(named, side.syntax()).tokens()) {
                line += lineBreaks(named.substring(at, token.start()));
                String shown = fetched.isFetched(token) ? "…" : token.text().replaceAll("\\R", " ");
                words.add(new Hunk.Word(token.value(), (token.start() > at ? " " : "") + shown, line));
                line += lineBreaks(token.text());
                at = token.end();
            }
        } catch (UnreadableSqlException e) {
            return List.of();
        }
        return words;
    }

    private static int lineBreaks(String text) {
        return (int) text.chars().filter(c -> c == '\n').count();
    }

    /** A range of words and a few on each side of it, on one line. */
    private static @Nullable String around(List<Hunk.Word> words, int start, int end) {
        int from = Math.max(0, start - CONTEXT_WORDS);
        int to = Math.min(words.size(), end + CONTEXT_WORDS);
        return words.isEmpty()
                ? null
                : Words.shorten(
                        (from > 0 ? "… " : "") + text(words.subList(from, to)) + (to < words.size() ? " …" : ""),
                        MAX_CHARS - 1);
    }

    private static String text(List<Hunk.Word> words) {
        return words.stream()
                .map(Hunk.Word::shown)
                .collect(Collectors.joining())
                .strip();
    }
}
