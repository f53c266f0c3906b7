/**
 * The service's own data, on SQLite or PostgreSQL, through jOOQ and Flyway. Whatever a release has stored must open in
 * every later one.
 */
package dev.dbtdiff.server.store;
