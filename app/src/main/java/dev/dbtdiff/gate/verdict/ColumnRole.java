package dev.dbtdiff.gate.verdict;

import java.util.List;

/**
 * Why a column changed.
 *
 * @param from the edited columns upstream that it comes from; empty if it changes because rows were added or removed
 *     upstream
 */
public record ColumnRole(String column, Role role, List<ColumnRef> from) {
    public enum Role {
        EDITED,
        ECHO,
        UNEXPLAINED
    }
}
