package dev.dbtdiff.dbt.jinja;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The parts of one template that a build may not have run as production will: the branches under a condition of some
 * kind, and the variables that feed them. An edit there need not show in CI's compiled SQL.
 */
public final class Branches {
    private final List<Piece> pieces;

    /** For each piece that opens a block, the piece that closes it. */
    private final int[] ends;

    /** For each piece, the piece that opens the block around it, or -1. For an elif or an else, that is its if. */
    private final int[] openers;

    private final BitSet guarded = new BitSet();
    private final BitSet calls = new BitSet();

    /**
     * @param condition whether a tag reads what differs between CI and production
     * @param callsBranching whether a tag names a macro that holds such a tag
     */
    public Branches(List<Piece> pieces, Predicate<Piece> condition, Predicate<Piece> callsBranching) {
        this.pieces = pieces;
        ends = new int[pieces.size()];
        openers = new int[pieces.size()];
        findBlocks();
        Set<String> varying = new HashSet<>();
        for (int i = 0; i < pieces.size(); i++) {
            Piece piece = pieces.get(i);
            boolean decides =
                    piece.kind() == Piece.Kind.STATEMENT || piece.tokens().contains("if");
            boolean calling = piece.kind() != Piece.Kind.TEXT && callsBranching.test(piece);
            if (condition.test(piece) || piece.refersTo(varying::contains) || (decides && calling)) {
                guard(i);
            } else if (calling && !piece.isConfig()) {
                calls.set(i);
            }
            if (guarded.get(i)) {
                varying.addAll(assigned(piece));
            }
        }
        guardDependencies();
    }

    private void findBlocks() {
        Deque<Integer> open = new ArrayDeque<>();
        for (int i = 0; i < pieces.size(); i++) {
            Piece piece = pieces.get(i);
            ends[i] = i;
            openers[i] = open.isEmpty() ? -1 : open.element();
            if (piece.keyword().matches("if|for|call|filter")
                    || (piece.keyword().equals("set") && !piece.tokens().contains("="))) {
                open.push(i);
            } else if (piece.keyword().matches("end(if|for|call|filter|set)") && !open.isEmpty()) {
                ends[open.pop()] = i;
            }
        }
    }

    private void guard(int index) {
        int start = pieces.get(index).keyword().equals("elif") && openers[index] >= 0 ? openers[index] : index;
        int otherwise = nextBranch(start);
        // CI's full refresh does run the branch that is for a full refresh.
        if (testsIncremental(start) && pieces.get(otherwise).keyword().equals("else")) {
            guarded.set(start, otherwise);
        } else if (pieces.get(start).tokens().equals(List.of("if", "not", "is_incremental", "(", ")"))) {
            guarded.set(otherwise, otherwise == ends[start] ? otherwise : ends[start] + 1);
        } else {
            guarded.set(start, testsIncremental(start) && otherwise == ends[start] ? otherwise : ends[start] + 1);
        }
    }

    private boolean testsIncremental(int index) {
        return pieces.get(index).tokens().equals(List.of("if", "is_incremental", "(", ")"));
    }

    private int nextBranch(int opener) {
        return IntStream.range(opener + 1, ends[opener])
                .filter(i -> openers[i] == opener && pieces.get(i).keyword().matches("elif|else"))
                .findFirst()
                .orElse(ends[opener]);
    }

    /**
     * Also guards the blocks around a guarded piece, and the assignments that it reads. It goes backwards, since a
     * variable is set before it is read.
     */
    private void guardDependencies() {
        Set<String> needed = new HashSet<>();
        for (int i = pieces.size() - 1; i >= 0; i--) {
            Piece piece = pieces.get(i);
            int next = guarded.nextSetBit(i);
            boolean surroundsOne = next >= 0 && next <= ends[i];
            boolean feeds = !Collections.disjoint(assigned(piece), needed)
                    && !piece.keyword().equals("for");
            if (feeds || surroundsOne) {
                guarded.set(i, feeds ? ends[i] + 1 : i + 1);
                pieces.subList(i, feeds ? ends[i] + 1 : i + 1).forEach(inner -> needed.addAll(inner.tokens()));
            } else if (calls.get(i)) {
                needed.addAll(piece.tokens());
            }
        }
    }

    /** The variables that a tag sets, or may alter as {@code do names.append(x)} does. */
    private static List<String> assigned(Piece tag) {
        Stream<String> targets = tag.keyword().matches("set|for")
                ? tag.tokens().stream().skip(1).takeWhile(token -> !token.matches("=|in|\\."))
                : Stream.empty();
        Stream<String> altered = IntStream.range(0, tag.tokens().size())
                .filter(i -> tag.token(i + 1).equals(".")
                        && tag.token(i + 2).matches("append|extend|insert|update|pop|remove|setdefault"))
                .mapToObj(tag::token);
        return Stream.concat(targets, altered).filter(Piece::isName).toList();
    }

    /**
     * The pieces that CI may not have run as production will. If a branch starts on a line with a SQL comment, a piece
     * for that comment is added: <code>{%- if</code> after {@code -- note} strips the line break, and so pulls the
     * branch into the comment.
     */
    public List<Piece> guarded() {
        List<Piece> found = new ArrayList<>();
        guarded.stream().forEach(i -> {
            String before =
                    i == 0 || guarded.get(i - 1) ? "" : pieces.get(i - 1).text();
            if (before.substring(before.lastIndexOf('\n') + 1).contains("--")) {
                found.add(new Piece(
                        Piece.Kind.TEXT, "\n--", List.of(), pieces.get(i).line()));
            }
            found.add(pieces.get(i));
        });
        return found;
    }

    /** The tags that hand their arguments to a macro with such branches. */
    public List<Piece> calls() {
        return calls.stream().mapToObj(pieces::get).toList();
    }

    /** What the SQL always holds when the model runs incrementally. */
    public List<Piece> whenIncremental() {
        return IntStream.range(0, pieces.size())
                .filter(i -> openers[i] == -1 && testsIncremental(i))
                .flatMap(opener -> IntStream.range(opener + 1, nextBranch(opener))
                        .filter(i -> openers[i] == opener && ends[i] == i))
                .mapToObj(pieces::get)
                .toList();
    }
}
