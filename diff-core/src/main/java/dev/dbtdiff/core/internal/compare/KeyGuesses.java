package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.Sides;
import java.util.List;
import java.util.Optional;

/** Likely keys for rows that declare none. One that proves unique gives their counts and their explanation in one join. */
public interface KeyGuesses {
    KeyGuesses NONE = new KeyGuesses() {
        @Override
        public Optional<List<ComparedColumn>> obvious() {
            return Optional.empty();
        }

        @Override
        public Optional<List<ComparedColumn>> sampled(Sides size) {
            return Optional.empty();
        }
    };

    /** A likely key that takes no query to find. */
    Optional<List<ComparedColumn>> obvious();

    /** The likeliest key in a sample of the rows. */
    Optional<List<ComparedColumn>> sampled(Sides size);
}
