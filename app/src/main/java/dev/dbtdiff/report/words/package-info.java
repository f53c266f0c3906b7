/**
 * The phrases that every format shares. As in a notice, names and values stand between backticks, and each renderer
 * escapes the text for its own format.
 */
package dev.dbtdiff.report.words;
