package dev.dbtdiff.lineage.types;

/** A place in the traced SQL, by the offsets of its first character and of the one after its last. */
public record Excerpt(int start, int end) {
    public String in(String sql) {
        return sql.substring(start, end);
    }
}
