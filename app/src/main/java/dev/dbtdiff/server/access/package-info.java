/** The GitHub App's credentials, the clients that sign in with them, and the HTTP client for other services. */
package dev.dbtdiff.server.access;
