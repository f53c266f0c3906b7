/**
 * The commands. Each reads its flags, calls the other packages, and sets the exit code. No other package uses this one.
 */
package dev.dbtdiff.cli;
