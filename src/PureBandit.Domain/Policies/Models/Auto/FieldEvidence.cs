namespace PureBandit.Policies;

/// <summary>
/// Which pairs of fields have shown that they matter. Before a row is learned, each pair's part of the prediction is swapped for its part
/// with an earlier row's context, action or both, and the change in the squared error is summed. A field that is noise gains nothing on
/// average and a constant one exactly nothing, even where their weights carry some of another field's effect. No choice depends on this.
/// </summary>
/// <param name="Gains">For each pair, the sum of those changes and of their squares.</param>
/// <param name="Rows">The weight of the rows that the sums stand for.</param>
/// <param name="Context">The earlier row's context.</param>
/// <param name="Action">Its action.</param>
/// <param name="NextSwap">The row that will take its place.</param>
internal sealed record FieldEvidence(
    FieldGrid<(double Sum, double Squares)> Gains,
    double Rows,
    ValueList<AutoTerm> Context,
    ValueList<AutoTerm> Action,
    long NextSwap
)
{
    /// <summary>In standard errors. It is high because there are many pairs, and people look again and again.</summary>
    private const double Significant = 3.5;

    private const int AllJudged = 4096,
        ManyRows = 1 << 15,
        Swaps = 32;

    public static FieldEvidence None { get; } =
        new(FieldGrid<(double, double)>.Empty, 0, ValueList<AutoTerm>.Empty, ValueList<AutoTerm>.Empty, 0);

    /// <summary>The root mean square of what each pair with evidence adds to a prediction. Fields of one name count together.</summary>
    public IEnumerable<(string Context, string Action, double Size)> Shown(Fields contexts, Fields actions) =>
        from pair in Gains.All
        group pair.Value by (Context: contexts.NameOf(pair.ContextField), Action: actions.NameOf(pair.ActionField)) into named
        let sum = named.Sum(gain => gain.Sum > Significant * Math.Sqrt(gain.Squares) ? gain.Sum : 0)
        where sum > 0
        select (named.Key.Context, named.Key.Action, Math.Sqrt(sum / 2 / Rows));

    public FieldEvidence After(
        in Predictor predictor,
        ReadOnlySpan<AutoTerm> context,
        ReadOnlySpan<AutoTerm> action,
        in Lesson lesson,
        double weight,
        long row
    )
    {
        var sampled = lesson.IsRevision ? 1 : Sampled(row, lesson.Change[predictor.Memory] * Math.Sqrt(lesson.Precision));
        var judged = sampled > 0 && Context.Count > 0 ? Judged(predictor, context, action, lesson, sampled * weight) : this;
        return lesson.IsRevision || row < NextSwap ? judged : judged.Swapped(context, action, row);
    }

    public FieldEvidence Transfer(StateCodec codec) =>
        new(
            Gains.Transfer(codec, gain => (codec.Pass(gain.Sum), codec.Pass(gain.Squares))),
            codec.PassSize(Rows),
            codec.PassList(Context, default, term => term.Transfer(codec)),
            codec.PassList(Action, default, term => term.Transfer(codec)),
            codec.Pass(NextSwap)
        );

    /// <summary>How many rows this one is judged for, or 0. Large errors say the most, so of the others a sample is enough.</summary>
    private static double Sampled(long row, double errorInSigmas)
    {
        var oneIn =
            row <= AllJudged || Math.Abs(errorInSigmas) > 2 ? 1u
            : row <= ManyRows ? 5u
            : 16u;
        return (AutoTerm.Derive(0, row) >> 32) % oneIn == 0 ? oneIn : 0;
    }

    private FieldEvidence Judged(
        in Predictor predictor,
        ReadOnlySpan<AutoTerm> context,
        ReadOnlySpan<AutoTerm> action,
        in Lesson lesson,
        double weight
    )
    {
        var fields = Math.Max(FieldGrid.FieldsOf(context), FieldGrid.FieldsOf(Context.Span));
        var gains = Gains.Edit(FieldGrid.FieldsOf(action));
        var (change, done) = (lesson.Change[predictor.Memory], 0UL);
        Span<double> parts = stackalloc double[4 * fields];
        foreach (ref readonly var own in action)
        {
            if ((done & (1UL << own.Field)) != 0)
            {
                continue;
            }

            parts.Clear();
            predictor.AddParts(own.Field, action, context, parts[..fields]);
            predictor.AddParts(own.Field, action, Context.Span, parts[fields..]);
            if (own.Field != Fields.Constant)
            {
                predictor.AddParts(own.Field, Action.Span, context, parts[(2 * fields)..]);
                predictor.AddParts(own.Field, Action.Span, Context.Span, parts[(3 * fields)..]);
            }

            var row = gains.Open(own.Field, fields, default);
            for (var shared = 0; shared < fields; shared++)
            {
                // How far each swap would move the error. A constant cannot be swapped, so its pairs have one swap.
                var real = parts[shared];
                var byContext = shared == Fields.Constant ? 0 : real - parts[fields + shared];
                var byAction = own.Field == Fields.Constant ? 0 : real - parts[(2 * fields) + shared];
                var byBoth = shared == Fields.Constant || own.Field == Fields.Constant ? 0 : real - parts[(3 * fields) + shared];
                var fixedPart = lesson.IsRevision ? 0 : (byContext * byContext) - (byBoth * byBoth) + (byAction * byAction);
                var gain = weight * (fixedPart + (2 * change * (byContext - byBoth + byAction)));
                row[shared] = (row[shared].Sum + gain, row[shared].Squares + (gain * gain));
            }

            done |= 1UL << own.Field;
        }

        return this with { Gains = gains.Finish(), Rows = Rows + (lesson.IsRevision ? 0 : weight) };
    }

    /// <summary>
    /// The earlier row is kept for a while, so that a field which changes slowly can differ from it. Old gains fade meanwhile.
    /// </summary>
    private FieldEvidence Swapped(ReadOnlySpan<AutoTerm> context, ReadOnlySpan<AutoTerm> action, long row)
    {
        const double Keep = 1 - (1.0 / Swaps);
        return new(
            Gains.Map(gain => (gain.Sum * Keep, gain.Squares * Keep * Keep)),
            Rows * Keep,
            new(context.ToArray()),
            new(action.ToArray()),
            row + Math.Max(8, row / Swaps)
        );
    }
}
