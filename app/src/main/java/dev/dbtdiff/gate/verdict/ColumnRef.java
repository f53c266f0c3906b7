package dev.dbtdiff.gate.verdict;

/** @param name the node's name */
public record ColumnRef(String uniqueId, String name, String column) {}
