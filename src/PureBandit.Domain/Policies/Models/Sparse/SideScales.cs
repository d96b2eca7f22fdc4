using System.Runtime.CompilerServices;

namespace PureBandit.Policies;

/// <summary>A term as the model sees it: its key, its scaled value, and the field whose priors it uses.</summary>
internal readonly record struct ScaledTerm(ulong Key, double Value, int Field) : IOfField;

/// <summary>
/// What the sparse model knows of one side, the contexts or the actions: the scale of each number, and the fields.
/// A number in 90% of the rows is standardised. A rarer one is divided by its root mean square, since leaving it out means 0.
/// Each category's name is a field, dense numbers share one, and rare numbers go by how rare they are.
/// </summary>
internal sealed record SideScales(NumberScales Numbers, ValueList<string> Names, ValueList<uint> Keys, double Rows)
{
    /// <summary>
    /// The fields that every side has. Names are numbered after them, and those that find no room share <see cref="Other"/>.
    /// </summary>
    public const int Constant = 0,
        MostFields = 64;

    private const int Id = 1,
        Other = 2,
        DenseNumbers = 3,
        Rarities = 6,
        FirstNamed = DenseNumbers + 1 + Rarities;

    private const double DenseShare = 0.9;

    /// <summary>A context is often scored and then learned by one model.</summary>
    private Derived<ScaledContext?> last;

    public static SideScales Empty => new(NumberScales.Empty, ValueList<string>.Empty, ValueList<uint>.Empty, 0);

    public string NameOf(int field) =>
        field switch
        {
            Constant => "",
            Id => "id",
            Other => "other categories",
            DenseNumbers => "numbers",
            < FirstNamed => InvariantText.Format($"numbers in about 1 row of {2 << (2 * (field - DenseNumbers - 1))}"),
            _ => Names[field - FirstNamed],
        };

    /// <summary>This side's number for a field of another's.</summary>
    public int Counterpart(SideScales other, int field) => field < FirstNamed ? field : Named(other.Keys[field - FirstNamed]);

    /// <summary>
    /// Writes the constant, and then each term. A number is scaled as if it were already counted, which
    /// <paramref name="isCounted"/> says that it is. Matches apart, the terms are divided by the root of their number.
    /// </summary>
    public void Scale(ulong constant, ReadOnlySpan<Term> terms, bool isCounted, Span<ScaledTerm> scaled)
    {
        var plain = 0;
        foreach (ref readonly var term in terms)
        {
            plain += term.Kind == TermKind.Match ? 0 : 1;
        }

        var shrink = 1 / Math.Sqrt(Math.Max(1, plain));
        scaled[0] = new(constant, 1, Constant);
        for (var i = 0; i < terms.Length; i++)
        {
            ref readonly var term = ref terms[i];
            var (value, field) = term.IsNumeric ? Standardised(term, isCounted) : (term.Value, Id);
            scaled[i + 1] = new(
                term.Key,
                Math.Clamp(value, -NumberScales.Clip, NumberScales.Clip) * (term.Kind == TermKind.Match ? 1 : shrink),
                term.Field is null ? field : Named(term.FieldKey)
            );
        }
    }

    /// <summary><see cref="Scale"/> for a context.</summary>
    public ReadOnlySpan<ScaledTerm> Scaled(ValueList<Term> context, bool isCounted = false)
    {
        if (!isCounted && last.Value is { } known && ReferenceEquals(known.Given, context) && ReferenceEquals(known.By, this))
        {
            return known.Terms;
        }

        var scaled = new ScaledTerm[context.Count + 1];
        Scale(TermActions.ContextConstant, context.Span, isCounted, scaled);
        last = isCounted ? last : new(new(this, context, scaled));
        return scaled;
    }

    /// <summary>Gives the terms' names a field each, while there is room.</summary>
    public SideScales Enrol(ReadOnlySpan<Term> terms)
    {
        var side = this;
        foreach (ref readonly var term in terms)
        {
            side = term.Field is { } name ? side.Enrol(name, term.FieldKey) : side;
        }

        return side;
    }

    public SideScales Count(ReadOnlySpan<Term> terms, double weight, double settledAfter = double.PositiveInfinity, Draft? draft = null) =>
        new(Numbers.Count(terms, weight, settledAfter, draft), Names, Keys, Rows + weight);

    public SideScales Forget(double keep) => this with { Numbers = Numbers.Forget(keep), Rows = Rows * keep };

    public SideScales Merge(SideScales other, SideScales ancestor) =>
        Enumerable.Range(0, other.Names.Count).Aggregate(this, (side, i) => side.Enrol(other.Names[i], other.Keys[i])) with
        {
            Numbers = Numbers.Plus(other.Numbers, 1).Plus(ancestor.Numbers, -1),
            Rows = Math.Max(0, Rows + other.Rows - ancestor.Rows),
        };

    public SideScales Transfer(StateCodec codec)
    {
        var side = new SideScales(
            Numbers.Transfer(codec),
            codec.PassList(Names, "", codec.PassText),
            codec.PassList(Keys, 0u, key => (uint)codec.Pass(key)),
            codec.Pass(Rows)
        );
        Unwind.Unless(
            side.Names.Count == side.Keys.Count && FirstNamed + side.Names.Count <= MostFields,
            ErrorCode.Damaged,
            $"The sparse model's fields are not valid."
        );
        return side;
    }

    /// <summary>Once the fields are full, a category's name cannot be told from the others that share one.</summary>
    public bool Knows(in Term term) =>
        term.IsNumeric ? Numbers[term.Key].Key != 0 : FirstNamed + Names.Count == MostFields || Keys.Span.Contains(term.FieldKey);

    public bool Has(int field) => field < FirstNamed + Names.Count;

    private SideScales Enrol(string name, uint key) =>
        FirstNamed + Names.Count == MostFields || Keys.Span.Contains(key)
            ? this
            : this with
            {
                Names = Names.With(Names.Count, name),
                Keys = Keys.With(Keys.Count, key),
            };

    private int Named(uint key) => Keys.Span.IndexOf(key) is >= 0 and var place ? FirstNamed + place : Other;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Value, int Field) Standardised(in Term term, bool isCounted)
    {
        var known = Numbers[term.Key];
        var ((_, count, mean, squares), rows) = isCounted && known.Count > 0 ? (known, Rows) : (known.Plus(term.Value, 1), Rows + 1);
        var isDense = count >= DenseShare * rows;
        var scale = Math.Sqrt((squares / count) + (isDense ? 0 : mean * mean));
        return (
            scale > 0 ? (term.Value - (isDense ? mean : 0)) / scale : 0,
            isDense ? DenseNumbers : DenseNumbers + 1 + Math.Min(Rarities - 1, Math.ILogB(rows / count) / 2)
        );
    }

    private sealed record ScaledContext(SideScales By, ValueList<Term> Given, ScaledTerm[] Terms);
}
