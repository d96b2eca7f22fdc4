using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>
/// One row's weights as the memories hold them, and the memories after its reward. The update is the sparse model's, in each lane.
/// </summary>
internal readonly ref struct RowFit
{
    private readonly Memories memories;
    private readonly Scratch<Cross> room;
    private readonly Span<Cross> crosses;
    private readonly int contextFields,
        actionFields;

    private readonly double noise;
    private readonly Vector256<double> share;

    /// <summary>The products that do not count yet are learned only if the row is a <paramref name="trial"/> of them.</summary>
    public RowFit(in Predictor predictor, ReadOnlySpan<AutoTerm> context, ReadOnlySpan<AutoTerm> action, double weight, bool trial)
    {
        (memories, noise) = (predictor.Memories, 1 / weight);
        (contextFields, actionFields) = (FieldGrid.FieldsOf(context), FieldGrid.FieldsOf(action));
        var most = 0;
        foreach (ref readonly var own in action)
        {
            most += own.Within(context).Length;
        }

        room = new([], most);
        crosses = room.Span[..List(memories, context, action, predictor.Stiffness, trial, room.Span)];
        (Mean, var doubt) = Read(memories.Weights, memories.Scale, crosses);
        share = Vector256<double>.One / (PerMemory.All(noise) + doubt);
    }

    public Vector256<double> Mean { get; }

    public Lesson LessonOf(double target, double sigma) => new(PerMemory.All(target) - Mean, default, share, 1 / (sigma * sigma), false);

    /// <summary><paramref name="left"/> is how much of the row each memory still holds.</summary>
    public Memories Taught(in Lesson lesson, Vector256<double> left, Draft? draft)
    {
        if (lesson.IsRevision)
        {
            TakeRowOut(lesson, left);
        }

        return new(Weights(lesson, left, draft), Priors(lesson, draft), memories.Scale);
    }

    public void Dispose() => room.Dispose();

    /// <summary>Also starts to fetch the weights. Each prior's precision is left where its share will go.</summary>
    private static int List(
        Memories memories,
        ReadOnlySpan<AutoTerm> context,
        ReadOnlySpan<AutoTerm> action,
        double stiffness,
        bool trial,
        Span<Cross> crosses
    )
    {
        var (weights, factor, count) = (memories.Weights, memories.Scale * stiffness, 0);
        foreach (ref readonly var own in action)
        {
            var priors = memories.Priors.Row(own.Field);
            foreach (ref readonly var shared in own.Within(context))
            {
                var precision = Memories.PrecisionIn(priors, shared.Field);
                var (counts, x) = (Memories.Counts(own, shared, precision), own.Value * shared.Value);
                if (x != 0 && (counts || (trial && !(own.IsAdded && shared.IsAdded))))
                {
                    ref var cross = ref crosses[count++];
                    weights.Prefetch(cross.Cell = TermActions.Cell(own.Key, shared.Key));
                    (cross.X, cross.Counts, cross.ActionField, cross.ContextField) = (x, counts, own.Field, shared.Field);
                    cross.PriorShare = Memories.IsIntercept(own, shared) ? memories.Scale : factor * precision;
                }
            }
        }

        return count;
    }

    private static (Vector256<double> Mean, Vector256<double> Doubt) Read(
        CellTable<FadingEvidence> weights,
        Vector256<double> scale,
        Span<Cross> crosses
    )
    {
        var (mean, doubt) = (Vector256<double>.Zero, Vector256<double>.Zero);
        foreach (ref var cross in crosses)
        {
            var evidence = weights[cross.Cell];
            var inverse = Vector256<double>.One / (cross.PriorShare + evidence.Tau);
            cross.Mean = evidence.Rho * inverse * cross.X;
            cross.Variance = scale * inverse * (cross.X * cross.X);
            cross.PriorShare *= inverse;
            if (cross.Counts)
            {
                mean += cross.Mean;
                doubt += cross.Variance;
            }
        }

        return (mean, doubt);
    }

    /// <summary>One over the noise and the doubt of all the other weights. <paramref name="whole"/> is that with this one's too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Trust(in Cross cross, Vector256<double> whole, double noise) =>
        Vector256<double>.One / (whole - cross.Variance).AtLeast(PerMemory.All(noise));

    /// <summary>A revised row must not be judged by weights that it has moved itself.</summary>
    private void TakeRowOut(in Lesson lesson, Vector256<double> left)
    {
        var whole = Vector256<double>.One / lesson.Share;
        foreach (ref var cross in crosses)
        {
            var explained = (cross.Variance * Trust(cross, whole, noise) * left).AtMost(PerMemory.All(0.5));
            cross.Mean -= explained * lesson.FirstError;
            cross.Variance /= Vector256<double>.One - explained;
            cross.PriorShare = (cross.PriorShare / (Vector256<double>.One - explained)).AtMost(Vector256<double>.One);
        }
    }

    private CellTable<FadingEvidence> Weights(in Lesson lesson, Vector256<double> left, Draft? draft)
    {
        var (scale, whole) = (memories.Scale * left, Vector256<double>.One / lesson.Share);
        var (change, isRevision) = (lesson.Change, lesson.IsRevision);
        var editor = memories.Weights.Edit(crosses.Length, draft);
        foreach (ref readonly var cross in crosses)
        {
            ref var evidence = ref editor.Open(cross.Cell);
            var gain = Trust(cross, whole, noise) * scale * cross.X;
            evidence = isRevision
                ? new(evidence.Tau, evidence.Rho + (gain * change))
                : new(evidence.Tau + (gain * cross.X), evidence.Rho + (gain * (cross.Counts ? cross.Mean + change : change)));
        }

        return editor.Finish();
    }

    /// <summary>
    /// A pair's slope says whether a wider prior, which moves each mean further from 0, would have fitted this row better.
    /// </summary>
    private FieldGrid<PairPrior> Priors(in Lesson lesson, Draft? draft)
    {
        using var slopes = new Scratch<Vector256<double>>([], actionFields * contextFields);
        Span<ulong> met = stackalloc ulong[actionFields];
        met.Clear();
        foreach (ref readonly var cross in crosses)
        {
            ref var slope = ref slopes.Span[(cross.ActionField * contextFields) + cross.ContextField];
            slope = ((met[cross.ActionField] & (1UL << cross.ContextField)) == 0 ? default : slope) + (cross.Mean * cross.PriorShare);
            met[cross.ActionField] |= 1UL << cross.ContextField;
        }

        var surprise = lesson.Change * lesson.Share * lesson.Precision;
        var priors = memories.Priors.Edit(actionFields, draft);
        for (var own = 0; own < actionFields; own++)
        {
            var row = met[own] == 0 ? [] : priors.Open(own, 64 - (int)ulong.LeadingZeroCount(met[own]), PairPrior.Initial);
            for (var left = met[own]; left != 0; left &= left - 1)
            {
                var shared = (int)ulong.TrailingZeroCount(left);
                row[shared] = row[shared].Step(slopes.Span[(own * contextFields) + shared] * surprise);
            }
        }

        return priors.Finish();
    }

    /// <summary>
    /// One product x of a row, with x times its weight's mean, x² times its variance, and the prior's part of its precision.
    /// </summary>
    [StructLayout(LayoutKind.Sequential, Pack = 8)]
    private struct Cross
    {
        public Vector256<double> Mean,
            Variance,
            PriorShare;

        public double X;
        public int Cell;
        public byte ActionField,
            ContextField;

        public bool Counts;
    }
}
