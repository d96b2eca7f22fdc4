using System.IO.Hashing;
using System.Text;
using PureBandit.Features;
using PureBandit.Numerics;
using PureBandit.Policies;
using PureBandit.Serving;

namespace PureBandit.Tests.Library;

/// <summary>The corners of the sparse model that a random run does not reach.</summary>
public class SparsePartsTests
{
    private static readonly SparseRegression Prior = SparseRegression.Prior(1);

    [Fact]
    public void Keys_are_the_hashes_that_snapshots_depend_on()
    {
        Assert.All("abcdefgh".Select(letter => $"{letter}"), name =>
        {
            var (shared, own, match) = (Hash(name, 1), Hash(name, 2), Hash(name, 4));
            Assert.Equal(new(shared | 1, 3, TermKind.Number), TermKeys.Plain(Side.Context, (name, 3)));
            Assert.Equal(new(Hash("x", own) | 1, 1, TermKind.Category, name, (uint)own), TermKeys.Plain(Side.Action, (name, "x")));
            Assert.Equal(new(Hash(name, 3) | 1, 1, TermKind.Id), TermKeys.Id(name));
            Assert.Equal(new(match | 1, 2, TermKind.Match, name, (uint)match), TermKeys.Match(name, 2));
            var elements = new Term[2];
            TermKeys.Elements(Side.Context, Feature.Array(name, [5, 6]), elements);
            Assert.Equal(new(new Digest(shared).Add(1L).Add(0L).Value | 1, 6, TermKind.Number), elements[1]);
        });

        static ulong Hash(string text, ulong seed) => XxHash3.HashToUInt64(Encoding.Unicode.GetBytes(text), (long)seed);
    }

    [Fact]
    public void Terms_are_sorted_by_key_and_repeats_are_added_smallest_first()
    {
        var random = new Random(1);
        for (var i = 0; i < 200; i++)
        {
            var keys = Enumerable.Range(0, i).Select(_ => ~(2 * (ulong)random.NextInt64(i % 2 == 0 ? i : long.MaxValue)));
            Term[] terms = [.. keys.Select(key => new Term(key, random.NextDouble(), default))];
            var repeats = terms.GroupBy(term => term.Key, term => term.Value);
            var expected = repeats.Select(same => (same.Key, same.Order().Sum())).Order().ToList();
            Assert.Equal(expected, TermKeys.Ordered(terms).Select(term => (term.Key, term.Value)));
        }
    }

    [Fact]
    public void A_round_knows_its_largest_row_and_actions_that_match_alike_share_one_context()
    {
        Context context = [("x", 1), Feature.Array("v", [1, 2, 3])];
        NamedAction[] actions = [new("a"), new("b", [("p", 1), ("q", 1)]), new("c", [Feature.Array("v", [1, 1, 1])])];
        var round = (TermActions)NamedActions.Encode(context, actions).OrThrow().Store;
        Assert.Equal((4, 3, 20), (round.MostContextTerms, round.MostActionTerms, round.MostCrosses));
        Assert.Same(round.ContextTerms(0), round.ContextTerms(1));
        Assert.Single(round.ContextTerms(2));
        NamedActions.Encode([("x", double.NaN)], actions).IsRefused(ErrorCode.NotFinite, "'x'");
        NamedActions.Encode([], [new("\ud800"), new("b")]).IsRefused(ErrorCode.BadInput, "arm's name");
        NamedActions.Encode([], [new("a", [("y", double.NaN)])]).IsRefused(ErrorCode.NotFinite, "'y'");
        NamedActions.Encode([], []).IsRefused(ErrorCode.NoActions);
    }

    [Fact]
    public void A_round_of_exactly_the_most_crosses_is_taken()
    {
        // The id and the constant meet each element and the other constant.
        var most = (int)(Limits.Crosses / 2048) - 1;
        NamedAction[] actions = [.. Enumerable.Range(0, 1024).Select(i => new NamedAction($"{i}"))];
        Assert.True(NamedActions.Encode([Feature.Array("v", new double[most])], actions).IsSucc);
        NamedActions.Encode([Feature.Array("v", new double[most])], [.. actions, new("more")]).IsRefused(ErrorCode.LimitExceeded);
        NamedActions.Encode([Feature.Array("v", new double[most + 1])], actions).IsRefused(ErrorCode.LimitExceeded, "Limits.Crosses");
    }

    [Fact]
    public void Matching_arrays_and_their_dot_products_count_towards_the_most_crosses()
    {
        // Each of 1,024 actions costs 2 comparisons, the dot product's length, and (1 + 1,022) × (1 + 3) crosses.
        Assert.True(Encode(length: 2).IsSucc);
        Encode(length: 3).IsRefused(ErrorCode.LimitExceeded, "Limits.Crosses");

        static LanguageExt.Fin<ActionSet> Encode(int length)
        {
            var taste = Feature.Array("taste", new double[length]);
            NamedAction[] actions = [.. Enumerable.Repeat(new NamedAction("a", [taste, ("price", 1)]), 1024)];
            return NamedActions.Encode([taste, Feature.Array("words", new double[1022])], actions);
        }
    }

    [Fact]
    public void Plain_features_and_pairs_of_arrays_count_towards_the_most_crosses()
    {
        var most = (int)(Limits.Crosses / 4096) - 1;
        NamedAction[] plain = [.. Enumerable.Repeat(new NamedAction("a", [("p", 1), ("q", 1)]), 1024)];
        Assert.True(NamedActions.Encode([Feature.Array("v", new double[most])], plain).IsSucc);
        NamedActions.Encode([Feature.Array("v", new double[most + 1])], plain).IsRefused(ErrorCode.LimitExceeded);

        // With k arrays on each side there are k² comparisons, and about as many crosses.
        Assert.True(NamedActions.Encode(Arrays("c", 1400), [new("a", Arrays("a", 1400))]).IsSucc);
        NamedActions.Encode(Arrays("c", 1500), [new("a", Arrays("a", 1500))]).IsRefused(ErrorCode.LimitExceeded);

        static Context Arrays(string prefix, int count) => [.. Enumerable.Range(0, count).Select(i => Feature.Array($"{prefix}{i}", [1]))];
    }

    [Fact]
    public void An_action_that_is_offered_again_takes_its_dot_products_from_each_context()
    {
        NamedAction[] kept = [new("a", [Feature.Array("u", [1, 2]), Feature.Array("v", [3, 4])])];
        Assert.All((double[])[1, 10], x =>
        {
            var round = (TermActions)NamedActions.Encode([Feature.Array("u", [x, x]), Feature.Array("v", [x, x])], kept).OrThrow().Store;
            Term[] expected = [TermKeys.Id("a"), TermKeys.Match("u", 3 * x), TermKeys.Match("v", 7 * x)];
            Assert.Equal(expected.OrderBy(term => term.Key), round.ActionTerms(0).ToArray());
        });
    }

    [Fact]
    public void A_bad_action_is_refused_each_time_that_it_is_offered()
    {
        NamedAction[] kept = [new("a", [("y", double.NaN)])];
        NamedActions.Encode([], kept).IsRefused(ErrorCode.NotFinite, "'y'");
        NamedActions.Encode([], kept).IsRefused(ErrorCode.NotFinite, "'y'");
    }

    [Fact]
    public void Some_actions_score_as_they_do_among_all()
    {
        var model = Teach(Teach(Teach(Prior, [], 0), [], 1, "c"), [], 0);
        var actions = NamedActions.Encode([], [new("a"), new("b"), new("c")]).OrThrow();
        var (all, some, omegas) = (new double[3], new double[2], new double[3]);
        model.Score(actions, [], all, omegas);
        model.Score(actions, [1, 2], some, omegas);
        Assert.Distinct(all);
        Assert.Equal(all[1..], some);
    }

    [Fact]
    public void Drivers_name_every_product_and_sum_to_the_mean()
    {
        var bandit = Bandit.Create([], BanditSettings.Sparse).OrThrow();
        bandit = bandit.Teach(Enumerable.Range(0, 9).Select(i => new LoggedRow(Visitor(i), Item(i % 4), i % 3))).OrThrow();
        var drivers = bandit.Drivers(Visitor(11), Item(5)).OrThrow();
        Assert.Equal(["", "v[0]", "v[1]"], drivers.Select(driver => driver.Context).Distinct().Order());
        Assert.Equal(["", "id=a", "price"], drivers.Select(driver => driver.Arm).Distinct().Order());
        var mean = bandit.Explain(Visitor(11), [Item(5)]).OrThrow().Actions[0].Mean;
        Outcomes.Near(mean, bandit.State.Model!.Baseline + drivers.Sum(driver => driver.Size));

        static Context Visitor(int i) => [Feature.Array("v", [i, i % 3])];
        static Arm Item(int price) => new("a", [("price", price)]);
    }

    [Fact]
    public void A_merge_matches_fields_by_name()
    {
        var (one, other) = (Enrolled("a", "b"), Enrolled("b", "a"));
        Assert.Equal([9, 11, 10], ((int[])[9, 10, 11]).Select(field => one.Counterpart(other, field)));

        static SideScales Enrolled(params string[] names) =>
            SideScales.Empty.Enrol([.. names.Select(name => TermKeys.Plain(Side.Context, (name, "x")))]);
    }

    [Theory]
    [InlineData(0UL)]
    [InlineData((1UL << 18) - 2)]
    public void A_fifth_number_in_one_place_takes_the_room_of_the_least_seen(ulong place)
    {
        ulong[] keys = [.. Enumerable.Range(0, 5).Select(i => (place << 46) + (ulong)(2 * i) + 1)];
        var scales = Counted(keys.Zip<ulong, double>([3, 2, 5, 2]));
        Assert.Equal([3, 2, 5, 2, 0], keys.Select(key => scales[key].Count));
        var cells = Enumerable.Range((int)place, 4).Select(cell => cell % (1 << 18));
        Assert.Equal(cells.Order(), scales.Table.Sorted().Select(held => held.Cell));

        Term[] newcomer = [new(keys[4], 7, TermKind.Number), new(keys[2], 1, TermKind.Number)];
        var crowded = (SideScales.Empty with { Numbers = scales }).Count(newcomer, 1).Numbers;
        Assert.Equal([3, 0, 6, 2, 1], keys.Select(key => crowded[key].Count));
        Assert.Equal(new(keys[4], 1, 7, 0), crowded[keys[4]]);

        // Taking away a name that has lost its room must not cost another name its own.
        Assert.Equal(crowded, crowded.Plus(Counted([(keys[1], 2)]), -1));
        var emptied = crowded.Plus(Counted([(keys[0], 3)]), -1);
        Assert.Equal(new(keys[0], 0, 0, 0), emptied[keys[0]]);
        Assert.Equal(7, emptied.Plus(Counted([(keys[2], 1)]), 1)[keys[2]].Count);

        static NumberScales Counted(IEnumerable<(ulong Key, double Weight)> rows) =>
            rows.Aggregate(SideScales.Empty, (side, row) => side.Count([new(row.Key, 1, TermKind.Number)], row.Weight)).Numbers;
    }

    [Theory]
    [InlineData(8, "numbers")]
    [InlineData(7, "numbers in about 1 row of 2")]
    public void A_number_is_dense_from_nine_rows_in_ten(int seen, string field)
    {
        var (term, scaled) = (TermKeys.Plain(Side.Context, ("x", 1)), new ScaledTerm[2]);
        var side = SideScales.Empty.Count([term], seen).Count([], 9 - seen);
        side.Scale(1, [term], isCounted: false, scaled);
        Assert.Equal(field, side.NameOf(scaled[1].Field));
    }

    /// <summary>Before the last row, x has mean 0 and deviation 2 on both sides.</summary>
    [Theory]
    [InlineData(254, 8, false)]
    [InlineData(256, 8, true)]
    [InlineData(256, -9, false)]
    public void After_256_rows_only_an_outlier_moves_the_scale_of_an_actions_number(double rows, double last, bool isSettled)
    {
        var model = Learn(Learn(Learn(Prior, -2, rows / 2), 2, rows / 2), last, 1);
        double[] moved = [rows + 1, last / (rows + 1), (4 * rows) + (last * last * rows / (rows + 1))];
        Outcomes.Near(moved, Held(model.Contexts));
        Outcomes.Near(isSettled ? [rows + 1, 0, 4 * (rows + 1)] : moved, Held(model.Actions));

        static double[] Held(SideScales side) => [side.Numbers[1].Count, side.Numbers[1].Mean, side.Numbers[1].Squares];
        static SparseRegression Learn(SparseRegression model, double x, double weight)
        {
            var terms = new ValueList<Term>([new(1, x, TermKind.Number)]);
            return (SparseRegression)model.Learn(new(0, 1, weight, null) { Terms = new(terms, terms) });
        }
    }

    [Fact]
    public void A_revision_of_a_number_that_lost_its_room_scales_it_as_new()
    {
        var (side, scaled) = (SideScales.Empty.Count([], 5), new ScaledTerm[2]);
        side.Scale(1, [TermKeys.Plain(Side.Context, ("x", -3))], isCounted: true, scaled);
        Assert.Equal(-1, scaled[1].Value);
    }

    [Fact]
    public void Names_past_the_last_field_share_one()
    {
        Term[] terms = [.. Enumerable.Range(0, 55).Select(i => TermKeys.Plain(Side.Context, ($"{i}", "x")))];
        var (side, scaled) = (SideScales.Empty.Enrol(terms), new ScaledTerm[56]);
        side.Scale(1, terms, isCounted: false, scaled);
        Assert.Equal(["53", "other categories"], scaled[^2..].Select(term => side.NameOf(term.Field)));
        Assert.Equal(side, side.Transfer(new(word => word)));
        Assert.Equal((true, false), (side.Has(63), side.Has(64)));
    }

    [Fact]
    public void A_prior_moves_at_most_eight_in_its_log_and_passes_over_a_slope_that_overflows()
    {
        Outcomes.Near([-8, 8], ((double[])[1, -1]).Select(slope => Math.Log(Pushed(slope).Precision / 4)));
        Assert.Equal(FieldPrior.Initial, Stepped(FieldPriors.Initial, 1e200)[1, 0]);
        Assert.Equal(FieldPrior.Initial, FieldPrior.Initial.Merge(new(9, 2), ancestor: new(7, 3)));
        Assert.Empty(Stepped(FieldPriors.Initial, 0, 0).Learned);

        static FieldPrior Pushed(double slope) =>
            Enumerable.Repeat(slope, 50).Aggregate(FieldPriors.Initial, (priors, up) => Stepped(priors, up))[1, 0];

        static FieldPriors Stepped(FieldPriors priors, params double[] slopes)
        {
            var editor = priors.Grid.Edit(2);
            FieldPriors.Step(ref editor, 1, slopes);
            return new(editor.Finish());
        }
    }

    [Fact]
    public void A_feature_of_zero_takes_no_room_and_nothing_merges_or_fades_to_a_change()
    {
        var model = Teach(Prior, [new("c", 0, "x")], 1);
        Assert.Equal(2, model.Weights.Sorted().Length);
        Assert.Equal(Prior, Prior.Merge(Prior, Prior));

        var faint = (SparseRegression)Prior.Learn(new(0, 1, 1e-9, null) { Terms = TermRow.Blank });
        Assert.Equal(faint, faint.Forget(1));
    }

    [Fact]
    public void What_the_model_cannot_learn_is_refused()
    {
        Assert.Equal(ErrorCode.Overflow, Refusal(() => Teach(Teach(Prior, [], 0), [], 1e200)));
        Assert.Equal(ErrorCode.WrongDimension, Refusal(() => Prior.Learn(new(0, 1, 1, null))));
    }

    [Fact]
    public void Stored_fields_that_do_not_fit_together_are_refused()
    {
        var keys = Enumerable.Range(0, 55).Select(i => (uint)i).ToValueList();
        SparseRegression[] damaged =
        [
            Prior with { Contexts = SideScales.Empty with { Names = new(["a"]) } },
            Prior with { Actions = SideScales.Empty with { Names = keys.Select(key => $"{key}").ToValueList(), Keys = keys } },
            Prior with { Priors = Prior.Priors.With(1, 1, new(4, 2)).With(1, 10, new(4, 2)) },
            Prior with { Priors = Prior.Priors.With(10, 1, new(4, 2)) },
        ];
        Assert.All(damaged, model => Assert.Equal(ErrorCode.Damaged, Refusal(() => model.Transfer(new(word => word)))));
    }

    private static ErrorCode Refusal(Func<object> act) => Assert.Throws<BanditException>(act).Failure.Kind;

    private static SparseRegression Teach(SparseRegression model, Context context, double reward, string arm = "a") =>
        (SparseRegression)
            model.Learn(new(0, reward, 1, null) { Terms = (TermRow)NamedActions.Encode(context, [new(arm)]).OrThrow().Store.Row(0) });
}
