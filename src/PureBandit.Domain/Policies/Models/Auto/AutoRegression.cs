using System.Runtime.Intrinsics;
using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>
/// The auto model: the sparse model with added terms, four memories of which the best predictor plays, and guards on what it is told.
/// A reward is the mean reward so far, plus a level, plus the weighted features. Only learning changes it.
/// </summary>
internal sealed record AutoRegression(
    double Ridge,
    ContextEncoder Contexts,
    AutoSide Actions,
    RewardGuard Rewards,
    Noise Noise,
    Memories Memories,
    Level Level,
    Contest Contest,
    AssumedRows Assumed,
    FieldEvidence Evidence
) : NamedRegression
{
    /// <summary>An action with a higher chance than this was played for its score, and not to try it.</summary>
    private const double Favoured = 0.05;

    public override int Dimension => TermActions.Weights;

    public override double Baseline => Rewards.Known.Mean + (Rewards.Unit * Level.Value[Contest.Playing]);

    public override Residuals Residuals => Noise.Of(Rewards);

    public ModelStatus Status =>
        new(
            Rows,
            Contest.Playing == 0 ? null : HalfLives[Contest.Playing],
            Contest.Since,
            Rewards.Cut,
            Contexts.Side.Cut + Actions.Cut,
            Rewards.UnitChanges
        );

    private long Rows => Actions.Rows;

    private Vector256<double> HalfLives => PerMemory.HalfLives(Rows, Assumed.Wait);

    private Predictor Playing => new(Memories, Stiffness, Contest.Playing);

    /// <summary>
    /// No effect can be much larger than the way from the mean to the nearer end of the range. With rare clicks that is far below σ̂.
    /// </summary>
    private double Stiffness
    {
        get
        {
            var (rows, mean, (least, greatest), _, _, _) = Rewards.Known;
            var room = Math.Max(0, Math.Min(mean - least, greatest - mean)) + ((greatest - least) / rows);
            var ratio = room > 0 ? Math.Clamp(Noise.Sigma(Rewards) / room, 1, 1e6) : 1;
            return Ridge * ratio * ratio;
        }
    }

    public static AutoRegression Prior(double ridge) =>
        new(
            ridge,
            ContextEncoder.Blank,
            AutoSide.Blank,
            RewardGuard.Blank,
            default,
            Memories.Blank,
            default,
            default,
            AssumedRows.None,
            FieldEvidence.None
        );

    public override double Sigma(RewardRange all) => Noise.Sigma(Rewards);

    public override void Score(ActionSet actions, ReadOnlySpan<int> some, Span<double> means, Span<double> omegas)
    {
        means = means[..(some.IsEmpty ? actions.Count : some.Length)];
        Scorer.Score(Playing, Contexts, Actions, TermActions.Of(actions, NamedModel.Auto), some, means, omegas);
        var baseline = Baseline;
        foreach (ref var mean in means)
        {
            mean = baseline + (Rewards.Unit * mean);
        }
    }

    public override Regression Learn(in Outcome outcome)
    {
        var row = outcome.Terms ?? throw Unwind.Because(ErrorCode.WrongDimension, $"The model is auto, and the outcome is a vector.");
        var context = Contexts.Encode(row.Context, WideRows.IsWide(row.Context.Count, row.Action.Count));
        using var room = new Scratch<AutoTerm>(stackalloc AutoTerm[Scratch.OnStack / 4], AutoSide.MostMadeFrom(row.Action.Count));
        var action = Actions.EncodeAction(row.Action.Span, context, room.Span, out var read);
        var (predictor, round) = (Playing, outcome.Decision?.Round ?? Rows);
        bool? isFavoured = outcome.Decision is { } made ? made.Propensity > Favoured : null;
        using var fit = new RowFit(predictor, context.Terms, action, outcome.Weight, IsTrial(round));
        var expected = Rewards.Known.Mean + (Rewards.Unit * fit.Mean[0]);
        var rewards = Rewards.Counted(new(outcome.Reward, outcome.Replaces, outcome.Weight, expected));
        if (rewards.WasMisledSince(Rewards))
        {
            return Prior(Ridge) with { Contexts = Contexts, Actions = Actions, Rewards = rewards.Restarted() };
        }

        var level = Level.Value;
        var (lesson, age) = LessonOf(fit, outcome, rewards, level, round);
        var left = lesson.IsRevision ? Memories.Left(age, HalfLives) : Vector256<double>.One;
        var (assumed, contest) =
            lesson.IsRevision ? Assumed.Revised(round, Rows, age, lesson, Contest)
            : outcome.IsAssumed ? Assumed.With(round, Rows + 1, lesson, Contest)
            : (Assumed, Contest.After(lesson, Rows + 1));
        var evidence = Evidence.After(predictor, context.Terms, action, lesson, outcome.Weight, Rows);
        var memories = fit.Taught(lesson, left, outcome.Draft).Faded(Memories.Growth(HalfLives, lesson.IsRevision ? 0 : outcome.Weight));
        var (contexts, freedContexts) = lesson.IsRevision ? (Contexts, 0) : Contexts.Count(context, outcome.Draft);
        var (actions, freedActions) = lesson.IsRevision ? (Actions, 0) : Actions.Count(read, isFavoured, outcome.Draft);
        return new AutoRegression(
            Ridge,
            contexts,
            actions,
            rewards.Settled(),
            Noise.After(lesson, Contest.Playing, outcome.Weight, rewards.Known.Changes > Rewards.Known.Changes),
            memories,
            Level.After(lesson.Less(-level), left),
            contest,
            assumed,
            evidence
        ).Without(freedActions, freedContexts);
    }

    public override Regression Forget(double keep) =>
        keep == 1 ? this : this with { Rewards = Rewards.Forget(keep), Noise = Noise.Forget(keep), Memories = Memories.Forget(keep) };

    public override Regression Merge(Regression other, Regression ancestor) =>
        throw Unwind.Because(
            ErrorCode.Unsupported,
            $"Auto models cannot be merged: each has its own neighbours, and fades on its own clock. "
                + $"Teach one of them the other's rows, or use the Sparse layout."
        );

    public override Regression Transfer(StateCodec codec) =>
        new AutoRegression(
            Ridge,
            Contexts.Transfer(codec),
            Actions.Transfer(codec),
            Rewards.Transfer(codec),
            Noise.Transfer(codec),
            Memories.Transfer(codec),
            Level.Transfer(codec),
            Contest.Transfer(codec),
            Assumed.Transfer(codec),
            Evidence.Transfer(codec)
        );

    /// <summary>What is made from one hashed term counts as that term's. The neighbours are made from the whole context.</summary>
    public override List<(ulong? Context, ulong? Action, double Effect)> Effects(TermRow row)
    {
        var (context, predictor) = (Contexts.Encode(row.Context, WideRows.IsWide(row.Context.Count, row.Action.Count)), Playing);
        var room = new AutoTerm[AutoSide.MostMadeFrom(row.Action.Count)];
        var effects = new Dictionary<(ulong? Context, ulong? Action), double>();
        foreach (ref readonly var own in Actions.EncodeAction(row.Action.Span, context, room, out var read))
        {
            foreach (ref readonly var shared in own.Within(context.Terms))
            {
                var pair = (SourceOf(shared, context.Read.Span), SourceOf(own, read));
                var part = predictor.Part(own, shared, Memories.Priors.Row(own.Field));
                if (part != 0 || !shared.IsAdded)
                {
                    effects[pair] = effects.GetValueOrDefault(pair) + (Rewards.Unit * part);
                }
            }
        }

        return [.. effects.Select(effect => (effect.Key.Context, effect.Key.Action, effect.Value))];

        static ulong? SourceOf(in AutoTerm term, ReadOnlySpan<Term> read) =>
            term.Source >= 0 ? read[term.Source].Key
            : term.Field == Fields.Constant ? null
            : WholeContext;
    }

    public override IEnumerable<(string Context, string Action, double Deviation)> FieldPairs() =>
        Evidence.Shown(Contexts.Side.Fields, Actions.Fields).Select(pair => (pair.Context, pair.Action, Rewards.Unit * pair.Size));

    public override bool Knows(in Term term, bool isOfAction) => (isOfAction ? Actions : Contexts.Side).Knows(term);

    /// <summary>Products that have not come to count in the first rows are tried on one row in four, which saves time and memory.</summary>
    private static bool IsTrial(long round) => round <= 8192 || (AutoTerm.Derive(1, round) >> 32) % 4 == 0;

    /// <summary>Also says how many rows ago a revised row was learned. <paramref name="rewards"/> has counted the outcome.</summary>
    private (Lesson Lesson, long Age) LessonOf(in RowFit fit, in Outcome outcome, RewardGuard rewards, Vector256<double> level, long round)
    {
        var (sigma, target) = (Noise.Sigma(rewards) / Rewards.Unit, (Rewards.Admit(outcome.Reward) - rewards.Known.Mean) / Rewards.Unit);
        var (lesson, age) = outcome.Replaces is { } replaced && Rewards.Centred(replaced) is var old
            ? Assumed.Recalled(round, Rows, fit.LessonOf(old, sigma).Less(level), target - old)
            : (fit.LessonOf(target, sigma).Less(level), 0);
        return lesson.IsFinite
            ? (lesson, age)
            : throw Unwind.Because(ErrorCode.Overflow, $"These rewards would overflow the model. Rescale them.");
    }

    /// <summary>Forgets what was learned of the fields whose bits are set, since other names will get them.</summary>
    private AutoRegression Without(ulong actionFields, ulong contextFields) =>
        (actionFields | contextFields) == 0
            ? this
            : this with
            {
                Memories = Memories with { Priors = Memories.Priors.Cleared(actionFields, contextFields, PairPrior.Initial) },
                Evidence = Evidence with { Gains = Evidence.Gains.Cleared(actionFields, contextFields, default) },
            };
}
