using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PureBandit.Numerics;

namespace PureBandit.Policies;

/// <summary>The prior of the weights of one pair of fields, in units of the noise.</summary>
/// <param name="Precision">One over their variance.</param>
/// <param name="Energy">1 plus the summed squares of the slopes so far, which shortens AdaGrad's steps.</param>
internal readonly record struct FieldPrior(double Precision, double Energy)
{
    /// <summary>How far learning may move a precision: e⁸.</summary>
    private const double Reach = 2980.9579870417283;

    public static FieldPrior Initial => new(4, 1);

    /// <summary>One step up the slope of the log likelihood in the log of the variance.</summary>
    /// <param name="slope">The slope.</param>
    /// <param name="factor">e to the <see cref="Exponent"/> of the slope.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FieldPrior Step(double slope, double factor) =>
        Energy + (slope * slope) is var energy && double.IsFinite(energy)
            ? new(Math.Clamp(Precision * factor, Initial.Precision / Reach, Initial.Precision * Reach), energy)
            : this;

    public double Exponent(double slope) => -slope / Math.Sqrt(Energy + (slope * slope));

    /// <summary>The geometric mean, by what each has learned.</summary>
    public FieldPrior Merge(FieldPrior other, FieldPrior ancestor)
    {
        var added = Math.Max(0, other.Energy - ancestor.Energy);
        var share = added > 0 ? added / (added + Energy - 1) : 0;
        return new(Precision * PortableMath.Exp(share * PortableMath.Log(other.Precision / Precision)), Energy + added);
    }
}

/// <summary>
/// A learned prior for each pair of an action's field and a context's. No fixed prior suits both rare clicks on ids and telling words,
/// and the learned ones show which fields matter.
/// </summary>
internal readonly record struct FieldPriors(FieldGrid<FieldPrior> Grid)
{
    /// <summary>The intercept's prior is 1, and stays so.</summary>
    public static FieldPriors Initial => new FieldPriors(FieldGrid<FieldPrior>.Empty).With(0, 0, new(1, 1));

    public FieldPrior this[int actionField, int contextField] => In(Row(actionField), contextField);

    public IEnumerable<(int ActionField, int ContextField, FieldPrior Prior)> Learned => Grid.All.Where(pair => pair.Value.Energy > 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FieldPrior In(ReadOnlySpan<FieldPrior> row, int contextField) =>
        (uint)contextField < (uint)row.Length ? row[contextField] : FieldPrior.Initial;

    public ReadOnlySpan<FieldPrior> Row(int actionField) => Grid.Row(actionField);

    /// <summary>Steps one row by a slope for each context field.</summary>
    public static void Step(ref FieldGrid<FieldPrior>.Editor priors, int actionField, scoped ReadOnlySpan<double> slopes)
    {
        var row = priors.Open(actionField, slopes.Length, FieldPrior.Initial);
        Span<int> fields = stackalloc int[SideScales.MostFields];
        Span<double> factors = stackalloc double[SideScales.MostFields + Vector256<double>.Count];
        var count = 0;
        for (var field = actionField == SideScales.Constant ? 1 : 0; field < slopes.Length; field++)
        {
            if (slopes[field] != 0)
            {
                (fields[count], factors[count++]) = (field, row[field].Exponent(slopes[field]));
            }
        }

        // The exponentials take most of the time, so they are taken side by side. An exponent is within ±1 wherever it counts.
        Vector256<double>.Zero.CopyTo(factors[count..]);
        for (var first = 0; first < count; first += Vector256<double>.Count)
        {
            PortableMath.Exp(Vector256.Create<double>(factors[first..])).CopyTo(factors[first..]);
        }

        for (var i = 0; i < count; i++)
        {
            row[fields[i]] = row[fields[i]].Step(slopes[fields[i]], factors[i]);
        }
    }

    public FieldPriors With(int actionField, int contextField, FieldPrior prior)
    {
        var priors = Grid.Edit(actionField + 1);
        priors.Open(actionField, contextField + 1, FieldPrior.Initial)[contextField] = prior;
        return new(priors.Finish());
    }

    public FieldPriors Forget(double keep) => new(Grid.Map(prior => prior with { Energy = 1 + ((prior.Energy - 1) * keep) }));

    public FieldPriors Transfer(StateCodec codec) =>
        new(Grid.Transfer(codec, prior => new(codec.PassSize(prior.Precision), codec.PassSize(prior.Energy))));
}
