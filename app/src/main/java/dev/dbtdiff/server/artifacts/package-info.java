/**
 * Receives and stores dbt's artifacts from any source, and chooses the production manifest for a diff. It queues jobs,
 * but runs no diff itself.
 */
package dev.dbtdiff.server.artifacts;
