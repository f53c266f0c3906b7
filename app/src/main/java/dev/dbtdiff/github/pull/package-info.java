/**
 * What the service and the action both need to know about a pull request: its files, its artifacts, its commands and
 * who may give them. It reads GitHub through {@code github.client}, and stores nothing.
 */
package dev.dbtdiff.github.pull;
