using System.Numerics;
using System.Runtime.CompilerServices;
using PureBandit.Numerics;
using static PureBandit.Policies.TermActions;

namespace PureBandit.Policies;

// The time goes on fetching weights. So they are asked for ahead of their use, and a term that several actions have is summed once.
internal sealed partial record SparseRegression
{
    private const int RememberedBits = 7,
        CrossesAhead = 128;

    /// <summary>
    /// ω leaves out the intercept and the context's own effects, which are alike for every action and so not worth exploring.
    /// </summary>
    public override void Score(ActionSet actions, ReadOnlySpan<int> some, Span<double> means, Span<double> omegas)
    {
        var (store, count) = (Of(actions, NamedModel.Sparse), some.IsEmpty ? actions.Count : some.Length);
        using var actionRoom = new Scratch<ScaledTerm>(stackalloc ScaledTerm[TermsOnStack], store.MostActionTerms + 1);
        var places = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Min(1 << RememberedBits, 2L * count * store.MostActionTerms));
        Span<TermSum> remembered = stackalloc TermSum[places];
        Span<ulong> fetched = stackalloc ulong[places];
        fetched.Clear();
        var (ahead, isFar) = (1 + (CrossesAhead / store.MostCrosses), !Weights.FitsCache);
        var (scaledFrom, shared, next) = (default(ValueList<Term>), 0.0, 0);
        ReadOnlySpan<ScaledTerm> context = [];
        for (var i = 0; i < count; i++)
        {
            var action = some.IsEmpty ? i : some[i];
            var terms = store.ContextTerms(action);
            var isNewContext = !ReferenceEquals(terms, scaledFrom);
            if (isNewContext && isFar)
            {
                Contexts.Numbers.Prefetch(terms.Span);
                Prefetch(ActionConstant, terms.Span);
            }

            for (; isFar && next < Math.Min(count, i + ahead + 1); next++)
            {
                Prefetch(store, some.IsEmpty ? next : some[next], fetched);
            }

            if (isNewContext)
            {
                context = Contexts.Scaled(terms);
                (scaledFrom, shared) = (terms, MeanReward + Crossed(new(ActionConstant, 1, SideScales.Constant), context).Mean);
                remembered.Clear();
            }

            var own = store.ActionTerms(action);
            Actions.Scale(ActionConstant, own, isCounted: false, actionRoom.Span);
            var (mean, variance) = Crossed(actionRoom.Span.Slice(1, own.Length), context, remembered);
            (means[i], omegas[i]) = (shared + mean, Math.Sqrt(variance));
        }
    }

    private static int Place(ulong key, int places) => (int)(key >> (64 - RememberedBits)) & (places - 1);

    private void Prefetch(TermActions store, int action, Span<ulong> fetched)
    {
        var context = store.ContextTerms(action).Span;
        foreach (ref readonly var term in store.ActionTerms(action))
        {
            if (fetched[Place(term.Key, fetched.Length)] != term.Key)
            {
                Prefetch(fetched[Place(term.Key, fetched.Length)] = term.Key, context);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Prefetch(ulong actionKey, ReadOnlySpan<Term> context)
    {
        var weights = Weights;
        weights.Prefetch(Cell(actionKey, ContextConstant));
        foreach (ref readonly var term in context)
        {
            weights.Prefetch(Cell(actionKey, term.Key));
        }
    }

    /// <summary>The mean and variance of the sum of these terms' products.</summary>
    private (double Mean, double Variance) Crossed(
        ReadOnlySpan<ScaledTerm> action,
        ReadOnlySpan<ScaledTerm> context,
        Span<TermSum> remembered
    )
    {
        var (mean, variance) = (0.0, 0.0);
        foreach (ref readonly var term in action)
        {
            ref var sum = ref remembered[Place(term.Key, remembered.Length)];
            if (sum.Key != term.Key || sum.Field != term.Field)
            {
                sum = Crossed(term, context);
            }

            (mean, variance) = (mean + (term.Value * sum.Mean), variance + (term.Value * term.Value * sum.Variance));
        }

        return (mean, variance);
    }

    private TermSum Crossed(in ScaledTerm term, ReadOnlySpan<ScaledTerm> context)
    {
        var priors = Priors.Row(term.Field);
        var (weights, key, ridge, mean, variance) = (Weights, term.Key, Ridge, 0.0, 0.0);
        foreach (ref readonly var shared in context)
        {
            var evidence = weights[Cell(key, shared.Key)];
            var pull = shared.Value / ((ridge * FieldPriors.In(priors, shared.Field).Precision) + evidence.Tau);
            mean += pull * evidence.Rho;
            variance += pull * shared.Value;
        }

        return new(key, term.Field, mean, variance);
    }

    /// <summary>The mean and variance of an action's term's products with the whole context, if its value were 1.</summary>
    private readonly record struct TermSum(ulong Key, int Field, double Mean, double Variance);
}
