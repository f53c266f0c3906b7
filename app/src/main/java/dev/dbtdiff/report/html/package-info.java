/** The report as one HTML page: the view models for the templates in src/main/jte. */
package dev.dbtdiff.report.html;
