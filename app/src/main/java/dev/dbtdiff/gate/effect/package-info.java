/**
 * Measures what a pull request does to each model, or gives the reason why that cannot be proven. Start at {@link
 * dev.dbtdiff.gate.effect.Walk}, which lists the steps for one node.
 */
package dev.dbtdiff.gate.effect;
