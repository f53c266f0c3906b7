/** The plain values that {@code dev.dbtdiff.lineage} takes and gives. They depend on nothing else in the module. */
package dev.dbtdiff.lineage.types;
