/**
 * What a run found, and whether that blocks once people's approvals are counted. Reports are stored as JSON under the
 * names of their records' components and enum constants, so none of those can be renamed. It does no I/O.
 */
package dev.dbtdiff.gate.verdict;
