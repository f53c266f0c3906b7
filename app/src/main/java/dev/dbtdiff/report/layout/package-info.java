/** Fits tables and whole documents into a limited width or size. */
package dev.dbtdiff.report.layout;
