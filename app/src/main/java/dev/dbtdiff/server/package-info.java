/**
 * The GitHub App, and the only user of Spring. This package starts it and wires its parts, which are in the packages
 * below.
 */
package dev.dbtdiff.server;
