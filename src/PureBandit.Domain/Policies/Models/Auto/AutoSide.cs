namespace PureBandit.Policies;

/// <summary>
/// What the auto model knows of one side, the contexts or the actions, and how it turns hashed terms into its own. Those are the sparse
/// model's and some more: a dense number also falls between two knots, and an action's is also crossed with the action's id.
/// </summary>
/// <param name="Names">The sightings of numbers, and of names that are not yet readable.</param>
/// <param name="Fields">The fields.</param>
/// <param name="Rows">How many rows it has seen.</param>
/// <param name="Cut">How many absurd numbers were in them.</param>
internal sealed record AutoSide(CellTable<Sighting> Names, Fields Fields, long Rows, long Cut)
{
    /// <summary>An added term is this much smaller, so its prior starts at an eighth of the usual, and grows only where it helps.</summary>
    private const double Added = 0.35355339059327373;

    private const double KnotsPerDeviation = 1.5;
    private const int MostCurves = 100,
        RowsPerSweep = 8192;

    /// <summary>
    /// After so many sightings, an action's number is measured only where the action was tried and not favoured. A scale that followed the
    /// policy's favourites would feed back: playing cheap items would make all others look ever dearer.
    /// </summary>
    private const int FreeSightings = 256;

    public static AutoSide Blank => new(CellTable<Sighting>.Empty(1 << Sighting.Bits), Fields.None, 0, 0);

    /// <summary>The most terms that so many hashed ones make.</summary>
    public static int MostMadeFrom(int terms) => 1 + (4 * Math.Min(terms, WideRows.MostTerms));

    /// <summary>Writes the constant and then the terms, and says how many. A context's terms also place it, for its neighbours.</summary>
    public int Encode(ulong constant, ReadOnlySpan<Term> terms, Span<AutoTerm> made, ref Position position)
    {
        var (plain, elements, id) = (0, 0, 0UL);
        foreach (ref readonly var term in terms)
        {
            (plain, elements) = (plain + (term.Kind == TermKind.Match ? 0 : 1), elements + (term.Kind == TermKind.Element ? 1 : 0));
            id = term.Kind == TermKind.Id ? term.Key : id;
        }

        var (shrink, next) = (1 / Math.Sqrt(Math.Max(1, plain)), 1);
        Names.PrefetchNumbers(terms, Sighting.Bits);
        made[0] = new(constant, 1, Fields.Constant);
        for (short i = 0; i < terms.Length; i++)
        {
            ref readonly var term = ref terms[i];
            if (!term.IsNumeric)
            {
                var field = term.Kind == TermKind.Id ? Fields.Id : Fields.Find(OwnField(term), Fields.Other);
                made[next++] = new(term.Key, Math.Clamp(term.Value, -NumberScales.Clip, NumberScales.Clip) * shrink, (byte)field, false, i);
                position.AddCategory(field, term.Key);
                continue;
            }

            var known = Names.Find(term.Key, Sighting.Bits);
            var (isDense, gap) = known.Key == 0 ? (Rows == 0, Rows + 1) : (known.IsDense, known.Gap);
            var (z, size) = (known.Number.Scaled(term.Value, isDense), term.Kind == TermKind.Match ? 1 : shrink);
            if (!isDense)
            {
                var rarity = Fields.RareNumbers + Math.Clamp(Math.ILogB(gap) / 2, 0, Fields.Rarities - 1);
                made[next++] = new(AutoTerm.Derive(term.Key, -1), z * size, (byte)rarity, false, i);
                continue;
            }

            var curves = term.Kind == TermKind.Element ? Fields.Curves : Fields.Find(CurveField(term), Fields.Curves);
            var line = HasOwnField(term) ? Fields.Find(OwnField(term), Fields.Numbers) : Fields.Numbers;
            made[next++] = new(term.Key, z * size, (byte)line, false, i);
            position.AddNumber(curves, term.Key, z);
            if (id != 0)
            {
                made[next++] = new(AutoTerm.Derive(term.Key, (long)id), z * size * Added, Fields.OwnSlopes, false, i, Reach: 1);
            }

            if ((term.Kind == TermKind.Element ? terms.Length : terms.Length - elements) <= MostCurves)
            {
                var below = Math.Floor(KnotsPerDeviation * z);
                var over = (KnotsPerDeviation * z) - below;
                made[next++] = new(AutoTerm.Derive(term.Key, 16 + (long)below), (1 - over) * size * Added, (byte)curves, true, i);
                made[next++] = new(AutoTerm.Derive(term.Key, 17 + (long)below), over * size * Added, (byte)curves, true, i);
            }
        }

        return next;
    }

    /// <summary>
    /// An action's terms as they meet this context. <paramref name="read"/> are the hashed terms that they were made from.
    /// </summary>
    public Span<AutoTerm> EncodeAction(ReadOnlySpan<Term> terms, EncodedContext context, Span<AutoTerm> room, out ReadOnlySpan<Term> read)
    {
        var isWide = WideRows.IsWide(context.Given.Count, terms.Length);
        scoped var nowhere = default(Position);
        read = isWide ? WideRows.Ranked(terms) : terms;
        var made = room[..Encode(TermActions.ActionConstant, read, room, ref nowhere)];
        WideRows.Narrow(isWide ? made : [], context.Terms.Length);
        return made;
    }

    public bool Knows(in Term term) =>
        term.IsNumeric
            ? Names.Find(term.Key, Sighting.Bits).Key != 0
            : Fields.Find(OwnField(term), -1) >= 0 || Names.Find(KeyOfField(OwnField(term)), Sighting.Bits).Key != 0;

    /// <summary>
    /// The side after one more row, and a bit for each field that it gave back. <paramref name="isFavoured"/> is null unless the terms are
    /// of an action that the policy chose.
    /// </summary>
    public (AutoSide Side, ulong Freed) Count(ReadOnlySpan<Term> terms, bool? isFavoured, Draft? draft)
    {
        var (fields, cut, used, row) = (Fields, Cut, 0UL, Rows + 1);
        var isQuiet = true;
        foreach (ref readonly var term in terms)
        {
            isQuiet = isQuiet && !term.IsNumeric && (term.Kind == TermKind.Id || IsSettled(OwnField(term), ref used));
        }

        var names = Names;
        if (!isQuiet)
        {
            var editor = names.Edit(3 * terms.Length, draft);
            foreach (ref readonly var term in terms)
            {
                var isDense = term.IsNumeric && Measure(editor, term, isFavoured, ref cut);
                if ((term.Kind == TermKind.Category || (isDense && HasOwnField(term))) && !IsSettled(OwnField(term), ref used))
                {
                    fields = Sighted(editor, fields, OwnField(term), term.Field);
                }

                if (isDense && term.Kind != TermKind.Element && !IsSettled(CurveField(term), ref used))
                {
                    fields = Sighted(editor, fields, CurveField(term), term.Field);
                }
            }

            names = editor.Finish();
        }

        (fields, var freed) = row % RowsPerSweep == 0 ? fields.Using(used).Swept() : (fields.Using(used), 0);
        return (new(names, fields, row, cut), freed);
    }

    public AutoSide Transfer(StateCodec codec) =>
        new(
            codec.PassTable(Names, 1 << Sighting.Bits, held => held.Transfer(codec)),
            Fields.Transfer(codec),
            codec.Pass(Rows),
            codec.Pass(Cut)
        );

    /// <summary>Dense numbers with names share one prior for their straight lines, which is learned sooner than one each.</summary>
    private static bool HasOwnField(in Term term) => term.Kind != TermKind.NamedNumber;

    private static uint OwnField(in Term term) => (term.FieldKey + (term.IsNumeric ? 4u : 0)) | 1;

    private static uint CurveField(in Term term) => (term.FieldKey + 2) | 1;

    private static ulong KeyOfField(uint key) => AutoTerm.Derive(key, 0);

    /// <summary>Whether there is nothing more to note of this name than that its field is in use.</summary>
    private bool IsSettled(uint key, ref ulong used)
    {
        var field = Fields.Find(key, Fields.Other);
        used |= 1UL << field;
        return Fields.IsReadable(field);
    }

    /// <summary>Counts a number, and says whether it is dense.</summary>
    private bool Measure(in CellTable<Sighting>.Editor editor, in Term term, bool? isFavoured, ref long cut)
    {
        ref var known = ref editor.OpenKey(term.Key, Sighting.Bits);
        cut += known.IsDense && known.Number.IsAbsurd(term.Value) ? 1 : 0;
        var number =
            isFavoured is null || known.Times < FreeSightings || known.Number.IsYoung ? known.Number.Counted(term.Value, 1)
            : isFavoured.Value ? known.Number
            : known.Number.Counted(term.Value, 3);
        known = known.In(Rows + 1, term.Key, number);
        return known.IsDense;
    }

    private Fields Sighted(in CellTable<Sighting>.Editor editor, Fields fields, uint key, string? name)
    {
        ref var known = ref editor.OpenKey(KeyOfField(key), Sighting.Bits);
        if (known.LastRow > Rows)
        {
            return fields;
        }

        known = known.In(Rows + 1, KeyOfField(key), default);
        return fields.Seeing(key, name ?? "", known.Times);
    }
}
