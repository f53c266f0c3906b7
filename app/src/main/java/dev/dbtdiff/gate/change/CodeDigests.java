package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.project.FunctionMakers;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;

/** The digests of code that approvals from earlier releases rest on. They are stored, so what goes into them never changes. */
public final class CodeDigests {
    private final FunctionMakers functions;
    private final Project pr;

    /** Each node's own digest, worked out when first needed. The index is its place in {@code Ancestry.ids()}. */
    private final byte[][] ownDigests;

    public CodeDigests(Project pr) {
        this.functions = new FunctionMakers(pr);
        this.pr = pr;
        this.ownDigests = new byte[pr.ancestry().ids().size()][];
    }

    /** A digest of the node's code and settings, and of all code upstream of it. */
    public String of(Node node) {
        BitSet upstream = pr.ancestry().withAncestors(node.uniqueId());
        return Digest.of(
                upstream.isEmpty()
                        ? Digest.of(node.uniqueId())
                        : Digest.ofEncoded(upstream.stream().mapToObj(this::encoded)),
                NodeSettings.text(node.meta().get("dbt_diff")),
                NodeSettings.text(node.meta().get("datafold")));
    }

    private byte[] encoded(int number) {
        if (ownDigests[number] == null) {
            ownDigests[number] = Digest.encode(ownDigest(pr.ancestry().ids().get(number)));
        }
        return ownDigests[number];
    }

    private String ownDigest(String uniqueId) {
        Node node = pr.node(uniqueId);
        if (node == null) {
            return uniqueId;
        }
        List<String> macros = Stream.concat(
                        pr.macros(node.code()).stream(),
                        functions
                                .calledBy(node)
                                .flatMap(maker -> Stream.concat(Stream.of(maker), pr.macros(maker.code()).stream())))
                .map(macro -> macro.code().digest())
                .sorted()
                .toList();
        String body = node.code().digest().isEmpty()
                ? node.code().checksum()
                : node.code().digest();
        return Digest.of(
                uniqueId, body, Project.signature(node), NodeSettings.dataSettings(node, pr.adapter()), macros);
    }
}
