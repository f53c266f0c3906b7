package dev.dbtdiff.gate.plan;

/**
 * Which SQL may be run to measure an effect, and how much of it.
 *
 * @param maxModels the most models to evaluate
 */
public record Evaluation(Scope scope, int maxModels) {
    public static final int DEFAULT_MAX_MODELS = 200;
    public static final Evaluation PLAN_ONLY = new Evaluation(Scope.NO_QUERY, 0);

    public enum Scope {
        /** The warehouse is not asked anything, as in a plan. */
        NO_QUERY,
        /** Tables are compared, but no model's SQL is run. */
        NO_SQL,
        /** Only production's SQL is run, as in the service, which trusts nothing that a pull request wrote. */
        PRODUCTION_SQL,
        /** The pull request's SQL is run too, since whoever runs the command could run it anyway. */
        ANY_SQL
    }

    public static Evaluation of(Scope scope) {
        return new Evaluation(scope, DEFAULT_MAX_MODELS);
    }
}
