package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.internal.jdbc.SharedScan;

/** Has questions about the differing rows, which can ride along with their counting and so save a read. */
public interface ExtraQuestions {

    ExtraQuestions NOBODY = new ExtraQuestions() {
        @Override
        public void board(SharedScan differing) {}

        @Override
        public void arrive() {}
    };

    /** @param differing {@link AlignedRows#differing}, with every column's two values */
    void board(SharedScan differing);

    /** The answers can now be read. It is not called if they were given up. */
    void arrive();
}
