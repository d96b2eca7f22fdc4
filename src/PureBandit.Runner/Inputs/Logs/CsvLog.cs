using PureBandit.Features;
using PureBandit.Runner.Inputs.Tables;
using PureBandit.Serving;

namespace PureBandit.Runner.Inputs.Logs;

/// <summary>
/// A table with a row an event. The Open Bandit Dataset is one with known columns, and perhaps a table of its items beside it.
/// </summary>
/// <remarks>
/// The table of items is item_context.csv. The dataset's positions are pooled, and are a feature.
/// </remarks>
internal static class CsvLog
{
    public const string OpenBandit = "obd";

    private static readonly string[] ActionNames = ["action", "arm", "item_id"],
        RewardNames = ["reward", "click"];
    private static readonly string[] PropensityNames = ["propensity", "probability", "prob", "propensity_score", "pscore"];

    public static LogSource Read(InputFile file, LogOptions options, Notes notes)
    {
        var table = TableFile.Open(file, options.Table.Delimiter, options.ActionColumn is { } named ? [named.Trim()] : ActionNames);
        var isOpenBandit = options.Format is null
            ? ((string[])["item_id", "position", "click", "propensity_score"]).All(name => table.Find(name) is not null)
            : options.Format == OpenBandit;
        var action = Role(table, options.ActionColumn, ActionNames, "--action");
        var reward = Role(table, options.RewardColumn, RewardNames, "--reward");
        var dropped = table.RequireAll(options.Table.Drop, "--drop");
        string[] propensityNames = [.. PropensityNames.Where(name => table.Find(name) is { } column && !dropped.Contains(column))];
        int? propensity =
            options.PropensityColumn is not null || propensityNames.Length > 0
                ? Role(table, options.PropensityColumn, propensityNames, "--propensity")
                : null;
        int? available = options.AvailableColumn is { } listing ? table.Require(listing, "--available") : null;
        List<int> candidates = [.. options.CandidateColumns.Select(name => table.Require(name, "--candidate"))];
        var roles = new Dictionary<int, string> { [action] = "action" };
        Assign(reward, "reward");
        Assign(propensity, "propensity");
        Assign(available, "arms on offer");

        // The logger's own propensities may stand as a candidate, which is a check of the method.
        candidates.ForEach(column => Assign(column == propensity ? null : column, "candidate's probability"));
        var typed = new TypedTable(
            table,
            isOpenBandit ? ForOpenBandit(table, options.Table) : options.Table,
            roles,
            [.. roles.Keys.Where(column => column != action && column != available)],
            notes
        );
        typed.WarnOfLookalikes(action, notes);
        return new(isOpenBandit ? OpenBandit : table.Format, typed.Rows().Select(Event), IsSparse: false)
        {
            KnownArms = isOpenBandit ? Items(file, notes) : [],
        };

        void Assign(int? column, string role)
        {
            if (column is { } index && !roles.TryAdd(index, role))
            {
                throw file.Refused(
                    $"{Spelling.Quote(table.Names[index])} has two roles, {roles[index]} and {role}. Give each its own column."
                );
            }
        }

        LogRecord Event(Row row)
        {
            var chance = propensity is { } column ? Probability(row, column, "propensity") : null;
            if (typed.Class(row, action) is not { } arm)
            {
                return new LogRecord.Skipped("no action");
            }

            var played = new LogRecord.Played(row.Line, new(typed.Context(row), arm, 0), chance > 0 ? chance : null, Offered(row, arm))
            {
                Candidates = candidates.Select(candidate => Candidate(row, candidate)).ToValueList(),
            };
            return typed.Number(row, reward) is { } earned ? played.Earning(earned) : new LogRecord.Unrewarded(played);
        }

        double? Probability(Row row, int column, string what) =>
            typed.Number(row, column) is var chance && chance is < 0 or > 1
                ? throw table.Refused(row.Line, column, $"The {what} is {chance}. Give a probability from 0 to 1.")
                : chance;

        double Candidate(Row row, int column) =>
            Probability(row, column, "candidate's probability")
            ?? throw table.Refused(
                row.Line,
                column,
                $"The candidate's probability is missing. Write 0 where it would not play the action."
            );

        List<Arm>? Offered(Row row, string played)
        {
            if (available is not { } column)
            {
                return null;
            }

            var names = (typed.Text(row, column) ?? "")
                .Split(TableFile.ListSeparator, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
            return names.Contains(played)
                ? [.. names.Distinct().Order(StringComparer.Ordinal).Select(name => new Arm(name))]
                : throw table.Refused(
                    row.Line,
                    column,
                    $"The played action {Spelling.Quote(played)} is not among those on offer. List them all, with semicolons between them."
                );
        }
    }

    private static int Role(TableFile table, string? given, string[] usual, string flag) =>
        usual.Where(name => given is null && table.Find(name) is not null).ToList() switch
        {
            [var first, var second, ..] => throw table.File.Refused(
                $"Both '{first}' and '{second}' could be the column for {flag}. Name one with {flag}."
            ),
            var found => table.Require(given ?? found.FirstOrDefault() ?? usual[0], flag),
        };

    private static TableOptions ForOpenBandit(TableFile table, TableOptions options) =>
        options with
        {
            Drop = [.. options.Drop, .. table.Names.Where(name => name.Equals("timestamp", StringComparison.OrdinalIgnoreCase))],
            Categorical =
            [
                .. options.Categorical,
                .. table.Names.Where(name =>
                    name.Equals("position", StringComparison.OrdinalIgnoreCase)
                    || name.StartsWith("user_feature", StringComparison.OrdinalIgnoreCase)
                ),
            ],
        };

    private static List<Arm> Items(InputFile log, Notes notes)
    {
        var file = new InputFile(Path.Combine(Path.GetDirectoryName(log.Path) ?? "", "item_context.csv"), log.EncodingName);
        if (log.IsPiped || !File.Exists(file.Path))
        {
            return [];
        }

        var table = TableFile.Open(file, null, "item_id");
        var id = table.Require("item_id", "the items");
        var typed = new TypedTable(table, new(), new Dictionary<int, string> { [id] = "item" }, [], new());
        notes.Remarks.Add($"The items and their features are from {file.Path}.");
        return [.. typed.Rows().Select(row => new Arm(row.Cells[id], [.. typed.Context(row), new Feature("item_id", 1, row.Cells[id])]))];
    }
}
