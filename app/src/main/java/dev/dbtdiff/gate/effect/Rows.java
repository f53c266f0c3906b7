package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.Graph;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** One version of a node's rows: a table that exists, or a query that is yet to be evaluated. */
public sealed interface Rows {
    record Table(RelationName name) implements Rows {}

    /**
     * A read-only query. It is not a record, since queries share their inputs, and comparing or hashing them in depth
     * would take exponential time.
     */
    final class Query implements Rows {
        private final String uniqueId;
        private final String name;
        private final String sql;
        private final List<Query> reads;
        private final Set<String> lastBuild;
        private final boolean inline;

        /**
         * @param sql names each of {@code reads} by its {@link #name()}
         * @param lastBuild the models whose tables in production it reads, directly or through views and CI's tables
         */
        Query(String uniqueId, String sql, List<Query> reads, Set<String> lastBuild) {
            this(uniqueId, "dbt_diff_" + Digest.of(uniqueId, sql).substring(0, 20), sql, reads, lastBuild, false);
        }

        private Query(
                String uniqueId, String name, String sql, List<Query> reads, Set<String> lastBuild, boolean inline) {
            this.inline = inline;
            this.uniqueId = uniqueId;
            this.name = name;
            this.sql = sql;
            this.reads = List.copyOf(reads);
            this.lastBuild = Set.copyOf(lastBuild);
        }

        /** The same SQL on the same inputs, to be evaluated a second time. */
        Query again() {
            return new Query(uniqueId, "dbt_diff_" + Digest.of(name).substring(0, 20), sql, reads, lastBuild, inline);
        }

        /** The same query, but never stored in a temporary table, as that would copy a whole table of production's. */
        Query inline() {
            return new Query(uniqueId, name, sql, reads, lastBuild, true);
        }

        public boolean isInline() {
            return inline;
        }

        public String uniqueId() {
            return uniqueId;
        }

        /**
         * The name by which other queries refer to it. Two queries with one name have the same rows, and no user's SQL
         * contains such a name.
         */
        public String name() {
            return name;
        }

        public String sql() {
            return sql;
        }

        public List<Query> reads() {
            return reads;
        }

        /** This query and all that it reads, at any depth. */
        Set<Query> withAllRead() {
            return Graph.reach(List.of(this), Query::reads);
        }

        Set<String> lastBuild() {
            return withAllRead().stream()
                    .flatMap(query -> query.lastBuild.stream())
                    .collect(Collectors.toSet());
        }
    }
}
