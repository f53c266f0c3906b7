package dev.dbtdiff.report.words;

import dev.dbtdiff.core.ByteMeter;
import dev.dbtdiff.gate.verdict.Bill;
import dev.dbtdiff.gate.verdict.Notice;
import java.util.List;
import java.util.stream.Collectors;

/** The bytes that a run was billed for, as one sentence. */
public final class BillWords {
    /** How many models a comment or a terminal names. The HTML and JSON reports have all. */
    public static final int FEW = 10;

    private BillWords() {}

    public static String sentence(Bill bill, int mostModels) {
        List<Bill.Item> items =
                bill.items().stream().filter(item -> item.bytes() > 0).toList();
        String total = "Billed " + ByteMeter.format(bill.bytes());
        if (items.isEmpty() || bill.items().size() == 1) {
            return total + ".";
        }
        String rest = Phrases.andMore(items.size() - mostModels, "model");
        return items.stream()
                .limit(mostModels)
                .map(item -> Notice.quote(item.name()) + " " + ByteMeter.format(item.bytes()))
                .collect(Collectors.joining(", ", total + ": ", rest + "."));
    }
}
