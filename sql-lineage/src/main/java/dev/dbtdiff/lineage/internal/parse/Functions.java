package dev.dbtdiff.lineage.internal.parse;

import dev.dbtdiff.lineage.internal.text.Vocabulary;
import java.util.Set;
import java.util.regex.Pattern;

/** What is known of functions by their lower-case names. Any other gives one value for each row, from its arguments. */
public final class Functions {
    private static final Set<String> AGGREGATES = Vocabulary.of("""
            any any_value arbitrary argmax argmin arrayagg avg bit_and bit_or bit_xor bool_and bool_or checksum
            collect_list collect_set corr count count_big count_if count_star countif covar_pop covar_samp entropy every
            favg first fsum geomean geometric_mean group_concat grouping grouping_id histogram histogram_exact hll
            hll_accumulate hll_combine json_group_array json_group_object json_group_structure kahan_sum kurtosis
            kurtosis_pop last list listagg logical_and logical_or mad max max_by mean median min min_by minhash mode
            percentile product quantile reservoir_quantile sem skew skewness std stdev stdevp sum sum_no_overflow
            sumkahan try_avg try_sum var variance varp wavg weighted_avg xmlagg lttb
            decimal_average variant_group_object combine_aggr""");
    private static final Pattern AGGREGATE_FAMILIES = Pattern.compile(
            "(approx|regr|percentile|quantile|arg|var|variance)_.*|stddev.*|.*_(array|object)?agg(_.*)?|objectagg");

    private static final Set<String> SET_RETURNING = Vocabulary.of("""
            unnest unlist explode explode_outer posexplode posexplode_outer inline inline_outer stack generate_series
            generate_subscripts regexp_matches regexp_split_to_table string_to_table json_array_elements
            json_array_elements_text jsonb_array_elements jsonb_array_elements_text json_each json_each_text jsonb_each
            jsonb_each_text json_object_keys jsonb_object_keys jsonb_path_query jsonb_path_query_tz json_to_recordset
            jsonb_to_recordset json_populate_recordset jsonb_populate_recordset skeys svals each""");

    /** In these functions' arguments, {@code ->} can make a lambda. Anywhere else it reads JSON. */
    static final Set<String> TAKE_LAMBDAS = Vocabulary.of("""
            transform filter reduce aggregate apply exists forall zip_with map_filter map_zip_with transform_keys
            transform_values any_match all_match none_match array_sort array_apply array_filter array_reduce
            array_transform list_apply list_filter list_reduce list_transform""");

    /** With three arguments, the first is a unit and never a column, as in {@code dateadd(day, 1, d)}. */
    static final Set<String> UNIT_THEN_TWO =
            Vocabulary.of("dateadd datediff timeadd timediff timestampadd timestampdiff datediff_big");

    /** Their first argument is a unit or a type. */
    static final Set<String> SYNTAX_FIRST = Vocabulary.of("extract convert try_convert");

    /** A bare unit, such as {@code month}, may be one of their arguments. */
    static final Set<String> TAKE_UNITS = Vocabulary.of("""
            date_trunc datetrunc datetime_trunc timestamp_trunc time_trunc trunc date_diff datetime_diff timestamp_diff
            time_diff date_add date_part datepart datename pgdate_part last_day extract""");

    static final Set<String> UNITS = Vocabulary.of("""
            year years y yy yyy yyyy yr yrs isoyear quarter quarters q qq qtr month months mm mon mons week weeks w wk ww
            isoweek weekiso weekofyear woy day days d dd dayofmonth dayofweek dayofweekiso weekday dow dw dayofyear doy dy
            hour hours h hh hr hrs minute minutes m mi min mins n second seconds s ss sec secs millisecond milliseconds ms
            microsecond microseconds us nanosecond nanoseconds ns epoch epoch_second epoch_millisecond epoch_microsecond
            epoch_nanosecond decade century millennium""");

    /** These turn their arguments' names into keys: {@code struct(a)} has a field named {@code a}. */
    static final Set<String> KEEP_NAMES = Vocabulary.of("struct struct_pack struct_insert row xmlforest");

    private Functions() {}

    public static boolean isAggregate(String name) {
        return AGGREGATES.contains(name) || AGGREGATE_FAMILIES.matcher(name).matches();
    }

    /** Whether the function, in a select list, gives any number of rows for each input row. */
    public static boolean isSetReturning(String name) {
        return SET_RETURNING.contains(name);
    }
}
