using System.Runtime.CompilerServices;
using PureBandit.Numerics;
using PureBandit.Policies;

namespace PureBandit.Features;

/// <summary>
/// Turns a context and an action into terms. An array that has one name and one length in both becomes their dot product.
/// Any other array is its elements. <paramref name="readsNames"/> is the model's <see cref="NamedModel.ReadsNames"/>.
/// </summary>
internal readonly struct TermHasher(bool readsNames)
{
    private bool Match(in Feature shared, in Feature own) =>
        shared.Elements is { } left
        && own.Elements is { } right
        && left.Count == right.Count
        && TermKeys.AreOneName(shared.Name, own.Name, readsNames);

    /// <summary>How many terms the side's features make, when the arrays that match one of the other side's make none.</summary>
    private long Unmatched(Context side, Context? other)
    {
        var count = (long)side.Span.Length - side.Arrays.Length;
        foreach (ref readonly var array in side.Arrays)
        {
            count += IsMatched(array, other) ? 0 : array.Elements!.Count;
        }

        foreach (ref readonly var feature in readsNames ? side.Span : [])
        {
            count += feature is { Owner: not null, Elements: null } ? 1 : 0;
        }

        return count;
    }

    private bool IsMatched(in Feature array, Context? other)
    {
        foreach (ref readonly var candidate in other is null ? [] : other.Arrays)
        {
            if (Match(array, candidate))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Refuses too much work before any of it is done.</summary>
    public Failure? CheckWork(Context context, NamedAction[] actions)
    {
        var (work, wholeContext) = (0L, 1 + Unmatched(context, null));
        for (var i = 0; i < actions.Length && work <= Limits.Crosses; i++)
        {
            work += actions[i].HasArrays ? WorkWithArrays(context, actions[i].Own) : wholeContext * (2 + actions[i].Size);
        }

        return work <= Limits.Crosses
            ? null
            : Refuse.Because(
                ErrorCode.LimitExceeded,
                $"The context's features times the actions' are past the limit of {Limits.Crosses} crosses in one decision "
                    + $"(Limits.Crosses). Offer fewer actions, or give fewer features."
            );
    }

    /// <summary>Pairing the arrays and multiplying those that match count too.</summary>
    private long WorkWithArrays(Context context, Context own)
    {
        var pairs = (long)context.Arrays.Length * own.Arrays.Length;
        if (pairs > Limits.Crosses)
        {
            return pairs;
        }

        var (terms, products) = Measure(context, own);
        return pairs + products + ((1 + Unmatched(context, own)) * (1 + terms));
    }

    /// <summary>How many terms an action makes, and how many products its matches take.</summary>
    private (long Terms, long Products) Measure(Context context, Context own)
    {
        var (terms, products) = (1 + Unmatched(own, context), 0L);
        foreach (ref readonly var array in own.Arrays)
        {
            foreach (ref readonly var shared in context.Arrays)
            {
                (terms, products) = Match(shared, array) ? (terms + 1, products + array.Elements!.Count) : (terms, products);
            }
        }

        return (terms, products);
    }

    public bool MatchAlike(Context context, Context? one, Context? other)
    {
        foreach (ref readonly var array in context.Arrays)
        {
            if (IsMatched(array, one) != IsMatched(array, other))
            {
                return false;
            }
        }

        return true;
    }

    public ValueList<Term> HashContext(Context context, Context own)
    {
        var stack = default(TermsOnStack);
        using var terms = new Scratch<Term>(stack, (int)Unmatched(context, own));
        HashUnmatched(Side.Context, context, own, terms.Span);
        return new(TermKeys.Ordered(terms.Span));
    }

    public Term[] HashAction(Context context, NamedAction action)
    {
        var (own, stack) = (action.Own, default(TermsOnStack));
        using var room = new Scratch<Term>(stack, (int)Measure(context, own).Terms);
        var terms = room.Span;
        var next = HashUnmatched(Side.Action, own, context, terms);
        terms[next++] = TermKeys.Id(action.Id);
        foreach (ref readonly var array in own.Arrays)
        {
            foreach (ref readonly var shared in context.Arrays)
            {
                if (Match(shared, array))
                {
                    terms[next++] = TermKeys.Match(array.Name, PortableMath.Dot(shared.Elements!.Span, array.Elements!.Span), readsNames);
                }
            }
        }

        return TermKeys.Ordered(terms);
    }

    private int HashUnmatched(Side side, Context features, Context other, Span<Term> terms)
    {
        var next = 0;
        foreach (ref readonly var feature in features.Span)
        {
            if (feature.Elements is not { } elements)
            {
                terms[next++] = TermKeys.Plain(side, feature, readsNames);
                if (readsNames && feature.Owner is { } owner)
                {
                    terms[next] = TermKeys.Owned(terms[next - 1], owner);
                    next++;
                }
            }
            else if (!IsMatched(feature, other))
            {
                TermKeys.Elements(side, feature, terms[next..], readsNames);
                next += elements.Count;
            }
        }

        return next;
    }

    [InlineArray(24)]
    private struct TermsOnStack
    {
        private Term first;
    }
}
