import beast.base.evolution.tree.Node;
import beast.base.evolution.tree.Tree;
import beast.base.inference.StateNode;
import beast.base.inference.parameter.BooleanParameter;
import beast.base.inference.parameter.IntegerParameter;
import beast.base.inference.parameter.Parameter;
import beast.base.inference.parameter.RealParameter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.xml.sax.SAXException;

/**
 * Saves and loads state nodes. BEAST's own text is slow to read and rounds a tree's heights, so it serves only the
 * kinds of node that packages add.
 */
final class States {
    private States() {}

    static byte[] save(List<StateNode> nodes) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            write(nodes, out);
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
        return bytes.toByteArray();
    }

    /** Any bytes after the nodes' own are left alone. */
    static void load(List<StateNode> nodes, byte[] bytes) {
        try (DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes))) {
            read(nodes, in);
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }

    private static void write(List<StateNode> nodes, DataOutputStream out) throws IOException {
        for (StateNode node : nodes) {
            if (isParameter(node)) {
                out.writeInt(node.getDimension());
                for (int i = 0; i < node.getDimension(); i++) out.writeDouble(node.getArrayValue(i));
            } else if (isTree(node)) {
                out.writeInt(((Tree) node).getRoot().getNr());
                for (Node vertex : ((Tree) node).getNodesAsArray()) {
                    out.writeDouble(vertex.getHeight());
                    out.writeInt(vertex.getChildCount());
                    for (Node child : vertex.getChildren()) out.writeInt(child.getNr());
                }
            } else {
                byte[] text = node.toXML().getBytes(StandardCharsets.UTF_8);
                out.writeInt(text.length);
                out.write(text);
            }
        }
    }

    private static void read(List<StateNode> nodes, DataInputStream in) throws IOException {
        for (StateNode node : nodes) {
            node.startEditing(null);
            if (isParameter(node)) {
                readParameter((Parameter.Base<?>) node, in);
            } else if (isTree(node)) {
                readTree((Tree) node, in);
            } else {
                readText(node, in.readNBytes(in.readInt()));
            }
        }
    }

    private static boolean isParameter(StateNode node) {
        return node instanceof RealParameter || node instanceof IntegerParameter || node instanceof BooleanParameter;
    }

    private static boolean isTree(StateNode node) {
        return node instanceof Tree && ((Tree) node).getRoot().getClass() == Node.class;
    }

    private static void readParameter(Parameter.Base<?> parameter, DataInputStream in) throws IOException {
        parameter.setDimension(in.readInt());
        for (int i = 0; i < parameter.getDimension(); i++) {
            double value = in.readDouble();
            if (parameter instanceof RealParameter) ((RealParameter) parameter).setValue(i, value);
            else if (parameter instanceof IntegerParameter) ((IntegerParameter) parameter).setValue(i, (int) value);
            else ((BooleanParameter) parameter).setValue(i, value != 0);
        }
    }

    private static void readTree(Tree tree, DataInputStream in) throws IOException {
        Node root = tree.getNode(in.readInt());
        for (Node vertex : tree.getNodesAsArray()) {
            vertex.removeAllChildren(false);
            vertex.setHeight(in.readDouble());
            for (int children = in.readInt(); children > 0; children--) vertex.addChild(tree.getNode(in.readInt()));
        }
        root.setParent(null);
        tree.setRootOnly(root);
    }

    private static void readText(StateNode node, byte[] text) throws IOException {
        try {
            StateNode copy = node.copy();
            copy.fromXML(DocumentBuilderFactory.newInstance().newDocumentBuilder()
                    .parse(new ByteArrayInputStream(text)).getDocumentElement());
            node.assignFromFragile(copy);
        } catch (ParserConfigurationException | SAXException error) {
            throw new IOException(error);
        }
    }
}
