/**
 * SQL as tokens, and what tokens alone can tell: the relations that a text reads, whether two texts mean the same, and
 * whether one only reads. It uses only the JDK and {@code lineage.types}.
 */
package dev.dbtdiff.lineage.internal.text;
