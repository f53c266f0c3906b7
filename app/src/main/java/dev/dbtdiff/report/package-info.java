/**
 * Chooses and orders a report's findings, and renders the report as the pull request's comment, as text for a terminal
 * and as JSON. It does no I/O.
 *
 * <p>A change "echoes" in a model downstream that differs only because it reads the changed data.
 */
package dev.dbtdiff.report;
