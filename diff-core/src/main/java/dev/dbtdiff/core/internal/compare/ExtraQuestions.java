package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.internal.jdbc.SharedScan;

/** Questions about the differing rows that can be asked in the statement that counts them, which saves a read. */
public interface ExtraQuestions {

    ExtraQuestions NONE = new ExtraQuestions() {
        @Override
        public void ask(SharedScan differing) {}

        @Override
        public void onAnswered() {}
    };

    /**
     * Adds the questions to the counting statement.
     *
     * @param differing a scan of {@link AlignedRows#differing}, with every column's two values
     */
    void ask(SharedScan differing);

    /** Called once the answers can be read. It is not called if the rows were counted without the questions. */
    void onAnswered();
}
