import java.io.IOException;
import java.util.List;

public final class NormalDensity implements DovecoteWorker.Differentiable {
    public static void main(String[] args) throws IOException {
        DovecoteWorker.serve(new NormalDensity());
    }

    @Override
    public List<String> names() {
        return List.of("a", "b \"quoted\"");
    }

    @Override
    public double value(double[] x) {
        return -(x[0] * x[0] + x[1] * x[1]) / 2;
    }

    @Override
    public double[] gradient(double[] x) {
        return new double[] {-x[0], -x[1]};
    }
}
