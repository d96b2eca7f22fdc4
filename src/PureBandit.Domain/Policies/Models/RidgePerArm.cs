using System.Runtime.CompilerServices;
using PureBandit.Numerics;
using PureBandit.Numerics.Simd;

namespace PureBandit.Policies;

/// <summary>A ridge model for each arm. An arm that nothing has touched has an absent model, for which the prior stands.</summary>
internal sealed record RidgePerArm(double Ridge, bool FitsBaseline, RidgeModel Untouched, ValueList<RidgeModel> Arms)
    : DenseRegression(Ridge, FitsBaseline)
{
    private Derived<StrongBox<Residuals>?> pooled;

    /// <summary>Only <see cref="With"/> may change it, which starts a new sum.</summary>
    public ValueList<RidgeModel> Arms { get; } = Arms;

    public override ActionKind Kind => ActionKind.PerArm;

    public override int Dimension => Untouched.Dimension;

    /// <summary>A choice asks twice, and a list twice for each pick, so the sum is kept.</summary>
    public override Residuals Residuals => (pooled.Value ?? (pooled = new(new(Pooled()))).Value!).Value;

    public static Failure? CheckRoom(long arms, long dimension) =>
        arms * dimension * dimension / 2 <= Limits.Cells
            ? null
            : Refuse.Because(
                ErrorCode.LimitExceeded,
                $"{arms} models of dimension {dimension} are past the limit of {Limits.Cells} numbers. Use fewer features or fewer arms."
            );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override RidgeModel ModelOf(int arm) => (uint)arm < (uint)Arms.Count && !Arms[arm].IsAbsent ? Arms[arm] : Untouched;

    public override double LogDeterminant() => Arms.Where(arm => !arm.IsAbsent).Sum(BeyondPrior);

    /// <summary>
    /// Each arm's Wx has its lanes across rows. The sums that follow have theirs across arms, as if the arms were actions.
    /// </summary>
    /// <remarks>Inlined into a policy's rule, it would use up the compiler's budget for inlining before the kernel's own operations.</remarks>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public override void Score(ActionSet actions, ReadOnlySpan<int> some, Span<double> means, Span<double> omegas)
    {
        var (count, stride, baseline) = (some.IsEmpty ? actions.Count : some.Length, Layout.Padded(Dimension), Baseline);
        var context = ((ArmContext)actions.Store).Context;
        var area = Layout.Block * stride;
        using var scratch = new Scratch<double>([], (4 * area) + Layout.Block);
        var room = scratch.Span[Layout.ToCacheLine(scratch.Span)..];
        room[..(2 * area)].Clear();
        for (var first = 0; first < count; first += Layout.Block)
        {
            for (var i = 0; i < Math.Min(Layout.Block, count - first); i++)
            {
                var model = ModelOf(actions.Arm(some.IsEmpty ? first + i : some[first + i]));
                model.Project(context, baseline, room[(i * stride)..], room[(area + (i * stride))..]);
            }

            Kernels.Best.FinishArms(room, context, means[first..], omegas[first..]);
        }

        AddBaseline(means[..count], baseline);
    }

    public override Regression Learn(in Outcome outcome)
    {
        Unwind.If(CheckRoom(outcome.Arm + 1, Dimension));
        var updated = Updated(outcome.Arm, ModelOf(outcome.Arm), outcome);
        return With(Arms.With(outcome.Arm, updated));
    }

    public override Regression DropArm(int arm) => arm >= Arms.Count ? this : With(Arms.With(arm, default));

    public override Regression Forget(double keep) =>
        With(Arms.Select(arm => arm.IsAbsent ? arm : arm.Discount(keep, Ridge)).ToValueList());

    public override Regression Merge(Regression other, Regression ancestor)
    {
        var (theirs, shared) = ((RidgePerArm)other, (RidgePerArm)ancestor);
        return With(Enumerable.Range(0, Math.Max(Arms.Count, theirs.Arms.Count)).Select(MergedArm).ToValueList());

        RidgeModel MergedArm(int arm) =>
            !theirs.ModelOf(arm).Equals(shared.ModelOf(arm)) ? Merged(ModelOf(arm), theirs.ModelOf(arm), shared.ModelOf(arm))
            : arm < Arms.Count ? Arms[arm]
            : default;
    }

    public override Regression Transfer(StateCodec codec) =>
        With(
            codec.PassList(
                Arms,
                default,
                arm => codec.Pass(arm.IsAbsent ? 0L : 1L) == 0 ? default : (arm.IsAbsent ? Untouched : arm).Map(codec.Pass)
            )
        );

    private RidgePerArm With(ValueList<RidgeModel> arms) => new(Ridge, FitsBaseline, Untouched, arms);

    private Residuals Pooled()
    {
        var sum = Untouched.Residuals;
        foreach (var arm in Arms.Span)
        {
            sum = arm.IsAbsent ? sum : sum.Plus(arm.Residuals, 1);
        }

        return sum;
    }
}
