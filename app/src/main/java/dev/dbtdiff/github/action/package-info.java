/**
 * {@code --github} and {@code upload}: dbt-diff as a step of a GitHub Actions job, which keeps no state between runs.
 * What it shares with the service is in {@code github.pull}.
 */
package dev.dbtdiff.github.action;
