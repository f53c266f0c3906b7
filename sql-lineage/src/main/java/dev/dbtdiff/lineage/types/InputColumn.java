package dev.dbtdiff.lineage.types;

/**
 * A column that a query reads.
 *
 * @param relation the id that the tracer was given for it, or else its name as written
 * @param column {@link #ALL} for any or all of the columns of a relation that has no list of them
 */
public record InputColumn(String relation, String column) {
    public static final String ALL = "*";
}
