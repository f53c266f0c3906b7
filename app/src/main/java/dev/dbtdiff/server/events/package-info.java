/**
 * Stores what each GitHub webhook reports, queues the jobs that follow from it, and asks GitHub to redeliver lost
 * webhooks. The decisions are left to those jobs.
 */
package dev.dbtdiff.server.events;
