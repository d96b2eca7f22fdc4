using LanguageExt;
using MathNet.Numerics.LinearAlgebra;
using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>
/// One round's actions: a vector each, or one context offered to several arms. It copies what it is given, is never empty,
/// and holds only finite numbers. Two sets are equal when they hold the same vectors and arms in the same order.
/// </summary>
public sealed record ActionSet
{
    /// <summary>Null where each action's arm is its index.</summary>
    private readonly int[]? arms;

    /// <summary>The caller has checked the numbers, or made them itself, and nothing changes the arms afterwards.</summary>
    internal ActionSet(ActionStore store, int[]? arms = null) => (Store, this.arms) = (store, arms);

    internal ActionSet(Tiles tiles, double largestNorm)
        : this(new TiledActions(tiles, largestNorm)) { }

    /// <summary>The number of actions.</summary>
    public int Count => Store.Count;

    /// <summary>The length of each action's vector.</summary>
    public int Dimension => Store.Dimension;

    /// <summary>Whether this is one context for arms that have a model each.</summary>
    public bool PerArm => Store.Kind == ActionKind.PerArm;

    internal ActionStore Store { get; }

    internal double LargestNorm => Store.LargestNorm;

    internal bool NamesArms => arms is not null;

    internal ref readonly Tiles Tiles => ref ((TiledActions)Store).Tiles;

    /// <summary>Actions from a vector each.</summary>
    public static Fin<ActionSet> Create(IReadOnlyList<double[]> actions)
    {
        if (actions is null || actions.Contains(null))
        {
            return Refuse.Null("An action");
        }

        int count = actions.Count,
            dimension = count == 0 ? 0 : actions[0].Length;
        if (Limits.CheckShape(count, dimension) is { } failure)
        {
            return failure;
        }

        using var rows = new Scratch<double>(stackalloc double[Scratch.OnStack], count * dimension);
        for (var i = 0; i < count; i++)
        {
            if (actions[i].Length != dimension)
            {
                return Refuse.Because(
                    ErrorCode.WrongDimension,
                    $"Action {i} has dimension {actions[i].Length}, and action 0 has {dimension}. Give each the same features."
                );
            }

            actions[i].CopyTo(rows.Span[(i * dimension)..]);
        }

        return FromRows(rows.Span, dimension);
    }

    /// <summary>Actions from MathNet vectors, such as a matrix's rows.</summary>
    public static Fin<ActionSet> FromVectors(IEnumerable<Vector<double>> actions) =>
        actions is null ? Refuse.Null("An action") : Create([.. actions.Select(action => action?.ToArray()!)]);

    /// <summary>Actions that lie one after another in a span. This is the quickest way in.</summary>
    public static Fin<ActionSet> FromRows(ReadOnlySpan<double> rows, int dimension)
    {
        var count = dimension > 0 ? rows.Length / dimension : 1;
        if (dimension > 0 && count * dimension != rows.Length)
        {
            return Refuse.Because(ErrorCode.WrongDimension, $"{rows.Length} numbers do not make whole actions of dimension {dimension}.");
        }

        if (Limits.CheckShape(count, dimension) is { } failure)
        {
            return failure;
        }

        var tiles = Tiles.FromRows(rows, dimension, out var largestSquare);
        return Math.Sqrt(largestSquare) is var norm && norm <= Limits.Magnitude ? new ActionSet(tiles, norm) : Blame(rows, dimension);
    }

    /// <summary>One context, offered to arms 0 to <paramref name="arms"/> − 1.</summary>
    public static Fin<ActionSet> ForArms(ReadOnlySpan<double> context, int arms) => ForArms(context, arms, null);

    /// <summary>One context, offered to arms 0 to <paramref name="arms"/> − 1.</summary>
    public static Fin<ActionSet> ForArms(Vector<double> context, int arms) =>
        context is null ? Refuse.Null("The context") : ForArms(context.ToArray(), arms, null);

    /// <summary>One context, offered to the arms that are available in this round.</summary>
    public static Fin<ActionSet> ForArms(ReadOnlySpan<double> context, ReadOnlySpan<int> arms)
    {
        var seen = new System.Collections.Generic.HashSet<int>();
        foreach (var arm in arms)
        {
            if (arm < 0 || arm >= Limits.Actions)
            {
                return Refuse.Because(ErrorCode.UnknownArm, $"There is no arm {arm}. Number the arms from 0 to {Limits.Actions - 1}.");
            }

            if (!seen.Add(arm))
            {
                return Refuse.Because(ErrorCode.DuplicateArm, $"Arm {arm} is offered twice. Offer it once.");
            }
        }

        return ForArms(context, arms.Length, arms.ToArray());
    }

    /// <summary>The arm that an action stands for: its index, unless the arms were listed.</summary>
    public int Arm(int action) =>
        arms is not null ? arms[action]
        : Store is RemainingActions remaining ? remaining.Arm(action)
        : action;

    /// <summary>A copy of an action's vector.</summary>
    public double[] Features(int action)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)action, (uint)Count, nameof(action));
        var features = new double[Dimension];
        Store.CopyFeatures(action, features);
        return features;
    }

    /// <inheritdoc/>
    public bool Equals(ActionSet? other) =>
        other is not null
        && (Count, Dimension, Store.Kind) == (other.Count, other.Dimension, other.Store.Kind)
        && Enumerable.Range(0, Count).All(i => Arm(i) == other.Arm(i) && Store.Row(i).Equals(other.Store.Row(i)));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Count, Store.Kind, Store.Row(0));

    internal Failure? CheckRow(int action, double reward, double weight) =>
        (uint)action < (uint)Count
            ? Limits.CheckNumber(reward, "The reward") ?? Limits.CheckWeight(weight)
            : Refuse.Because(ErrorCode.UnknownArm, $"There is no action {action} among {Count}. Count from 0.");

    /// <summary>Takes the arrays as its own. The caller has checked their lengths.</summary>
    internal static Fin<ActionSet> ForArmsOwning(double[] context, int count, int[]? arms) =>
        new ArmContext(context, count) is var store && store.LargestNorm <= Limits.Magnitude
            ? new ActionSet(store, arms)
            : Blame(context, context.Length);

    private static Fin<ActionSet> ForArms(ReadOnlySpan<double> context, int count, int[]? arms) =>
        Limits.CheckShape(count, context.Length) ?? ForArmsOwning(context.ToArray(), count, arms);

    private static Failure Blame(ReadOnlySpan<double> rows, int dimension)
    {
        for (var i = 0; i < rows.Length; i++)
        {
            if (Limits.CheckNumber(rows[i], "the value") is { } failure)
            {
                return failure.Within($"Feature {i % dimension} of action {i / dimension}");
            }
        }

        return Refuse.Because(
            ErrorCode.Overflow,
            $"An action's norm is above {Limits.Magnitude}, enough to overflow the model. Rescale it."
        );
    }
}
