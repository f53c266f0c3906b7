package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.sql.DiffSide;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes sure that a request's statements all read the same {@linkplain Adapter#version version} of each side. */
public final class SourceVersions {
    private record SourceVersion(
            String title, Source source, @Nullable String version) {}

    private final Session session;
    private final Adapter adapter;
    private final List<SourceVersion> before;

    private SourceVersions(Session session, Adapter adapter, Map<DiffSide, Source> sides) {
        this.session = session;
        this.adapter = adapter;
        before = sides.entrySet().stream()
                .sorted(Map.Entry.comparingByKey())
                .map(side -> versionOf(Failures.title(side.getKey(), side.getValue()), side.getValue()))
                .filter(seen -> seen.version() != null)
                .toList();
    }

    /** @throws DiffException if a side changed meanwhile, in place of a result or an error that may come of that */
    public static <T> T unchanged(Session session, Adapter adapter, Map<DiffSide, Source> sides, Supplier<T> request) {
        SourceVersions versions = new SourceVersions(session, adapter, sides);
        T result;
        try {
            result = request.get();
        } catch (DiffException failure) {
            throw failure.kind() == DiffException.Kind.QUERY_FAILED ? versions.explain(failure) : failure;
        }
        List<SourceVersion> changed = versions.changed();
        if (!changed.isEmpty() && !versions.readAtOneMoment(changed)) {
            throw Failures.changed(changed.get(0).title());
        }
        return result;
    }

    private DiffException explain(DiffException failure) {
        try {
            List<SourceVersion> changed = changed();
            return changed.isEmpty() ? failure : Failures.changed(changed.get(0).title());
        } catch (DiffException unknown) {
            return failure;
        }
    }

    private List<SourceVersion> changed() {
        if (!before.isEmpty()) {
            // The counts are reported even if the explanation ran out of time, so the versions must still be checked.
            session.allowGrace();
        }
        return before.stream()
                .filter(seen -> !seen.equals(versionOf(seen.title(), seen.source())))
                .toList();
    }

    /**
     * Whether the rows were read by a single statement, which cannot mix two versions. Without this exception, a view
     * over a source that is written to all the time could never be compared.
     */
    private boolean readAtOneMoment(List<SourceVersion> changed) {
        return adapter.isolatesEachStatement()
                && session.reads() <= 1
                && changed.stream().allMatch(this::hasSameColumns);
    }

    private boolean hasSameColumns(SourceVersion seen) {
        List<Column> described = session.described(seen.source());
        try {
            return Objects.equals(described, session.columns(seen.source()));
        } catch (SQLException error) {
            throw session.failures().unreadable(seen.title(), error);
        }
    }

    private SourceVersion versionOf(String title, Source source) {
        try {
            return new SourceVersion(title, source, adapter.version(session, source));
        } catch (SQLException error) {
            throw session.failures().unreadable(title, error);
        }
    }
}
