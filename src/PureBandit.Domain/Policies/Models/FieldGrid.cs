namespace PureBandit.Policies;

/// <summary>A term that uses the priors of one field.</summary>
internal interface IOfField
{
    int Field { get; }
}

internal static class FieldGrid
{
    /// <summary>How many rows or columns these terms need: one more than their highest field.</summary>
    public static int FieldsOf<TTerm>(ReadOnlySpan<TTerm> terms)
        where TTerm : struct, IOfField
    {
        var highest = 0;
        foreach (var term in terms)
        {
            highest = Math.Max(highest, term.Field);
        }

        return highest + 1;
    }
}

/// <summary>
/// A value for each pair of an action's field and a context's. A row holds one action field's values, so an update copies only the rows
/// that it touches. A row may be missing or short, and its reader then supplies the value.
/// </summary>
internal readonly record struct FieldGrid<T>(ValueList<ValueList<T>?> Rows)
{
    public static FieldGrid<T> Empty => new(ValueList<ValueList<T>?>.Empty);

    public IEnumerable<(int ActionField, int ContextField, T Value)> All =>
        Rows.SelectMany((row, action) => (row ?? ValueList<T>.Empty).Select((value, context) => (action, context, value)));

    public ReadOnlySpan<T> Row(int field) => field < Rows.Count && Rows[field] is { } row ? row.Span : [];

    /// <summary>A copy of one row, of at least this length.</summary>
    public T[] CopyRow(int field, int length, T blank)
    {
        var old = Row(field);
        var row = new T[Math.Max(old.Length, length)];
        old.CopyTo(row);
        row.AsSpan(old.Length).Fill(blank);
        return row;
    }

    /// <summary>A copy of the list of rows, of at least this length.</summary>
    public ValueList<T>?[] CopyRows(int length)
    {
        var rows = new ValueList<T>?[Math.Max(Rows.Count, length)];
        Rows.Span.CopyTo(rows);
        return rows;
    }

    /// <summary>Begins the next grid, with at least so many rows, and at most 64.</summary>
    public Editor Edit(int rows, Draft? draft = null) =>
        draft is not null && draft.Grid.Rows == Rows
            ? new(rows <= Rows.Count ? Rows : new(CopyRows(rows)), draft.Grid.Made, draft)
            : new(new(CopyRows(rows)), 0, draft);

    public FieldGrid<T> Map(Func<T, T> change) => new(Rows.Select(row => row?.Select(change).ToValueList()).ToValueList());

    /// <summary>Blanks the rows and the columns whose bits are set.</summary>
    public FieldGrid<T> Cleared(ulong actionFields, ulong contextFields, T blank) =>
        new(
            Rows.Select((row, action) =>
                    (actionFields & (1UL << action)) != 0
                        ? null
                        : row?.Select((value, context) => (contextFields & (1UL << context)) != 0 ? blank : value).ToValueList()
                )
                .ToValueList()
        );

    public FieldGrid<T> Transfer(StateCodec codec, Func<T, T> pass) =>
        new(
            codec.PassList(Rows, null, row =>
                codec.PassList(row ?? ValueList<T>.Empty, default!, pass) is { Count: > 0 } passed ? passed : null
            )
        );

    /// <summary>A grid being written. It copies a row when it first opens it, unless the same batch has made that row.</summary>
    public ref struct Editor(ValueList<ValueList<T>?> rows, ulong made, Draft? draft)
    {
        private ulong made = made;

        /// <summary>The row, of at least this length, to be changed.</summary>
        public Span<T> Open(int field, int length, T blank)
        {
            if ((made & (1UL << field)) == 0 || rows[field]!.Count < length)
            {
                rows.Unshared[field] = new(new FieldGrid<T>(rows).CopyRow(field, length, blank));
                made |= 1UL << field;
            }

            return rows[field]!.Unshared;
        }

        public readonly FieldGrid<T> Finish()
        {
            draft?.Grid = (rows, made);
            return new(rows);
        }
    }
}
