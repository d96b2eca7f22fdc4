using PureBandit.Instances;

namespace PureBandit.Runner.Outputs;

/// <summary>A CSV row for each round. It holds only numbers, written so that they read back bit for bit.</summary>
/// <remarks>
/// Rounds count from 1, and actions from 0. The mean is the estimated reward, and the width is the bonus for uncertainty.
/// </remarks>
internal sealed class TraceFile : IDisposable
{
    private readonly AtomicFile file;
    private readonly StreamWriter rows;
    private readonly bool layered;

    public TraceFile(string path, bool layered)
    {
        (file, this.layered) = (new(path), layered);
        rows = new(file.Stream, bufferSize: 1 << 16, leaveOpen: true);
        rows.Write($"t,action,reward,mean,width,propensity{(layered ? ",layer,survivors,enters" : "")}\n");
    }

    public void Add(RunPoint point)
    {
        var decision = point.Decision;
        rows.Write(
            InvariantText.Format($"{point.Rounds},{decision.Action},{point.Reward},{decision.Mean},{decision.Width},{decision.Propensity}")
        );
        rows.Write(layered ? InvariantText.Format($",{decision.Layer},{decision.Survivors},{(decision.EntersLayer ? 1 : 0)}\n") : "\n");
    }

    public void Commit()
    {
        rows.Dispose();
        file.Commit();
    }

    public void Dispose() => file.Dispose();
}
