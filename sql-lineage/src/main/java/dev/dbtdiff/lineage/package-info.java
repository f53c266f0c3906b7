/**
 * Reads SQL without running it. {@link dev.dbtdiff.lineage.SqlText} answers what tokens alone can tell, {@link
 * dev.dbtdiff.lineage.Tracer} finds each output column's inputs, and {@link dev.dbtdiff.lineage.QueryChange} says what
 * an edit can reach. Callers describe their warehouse in a {@link dev.dbtdiff.lineage.types.Syntax}.
 */
package dev.dbtdiff.lineage;
