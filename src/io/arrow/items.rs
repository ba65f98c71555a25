//! The items of an Arrow array, whatever its type.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    ArrowPrimitiveType, Decimal32Type, Decimal64Type, Decimal128Type, Decimal256Type,
    DurationMicrosecondType, DurationMillisecondType, DurationNanosecondType, DurationSecondType,
    Float16Type, Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, IntervalDayTimeType,
    IntervalMonthDayNanoType, IntervalYearMonthType, UInt8Type, UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{Array, ArrayAccessor, ArrayRef, LargeStringArray, new_empty_array};
use arrow_schema::{DataType, Field, IntervalUnit, TimeUnit};

use crate::io::id_type::IdType;
use crate::io::item::Item;

/// The key of a field's metadata that names its extension type, and the name that UUIDs have.
pub(super) const EXTENSION_KEY: &str = "ARROW:extension:name";
pub(super) const UUID_EXTENSION: &str = "arrow.uuid";

/// The decimal places of a second that each unit has.
const MILLISECONDS: i8 = 3;
const MICROSECONDS: i8 = 6;
const NANOSECONDS: i8 = 9;

const SECONDS_PER_DAY: i128 = 24 * 60 * 60;

/// Gives the item in a row.
pub(super) type Items<'a> = Box<dyn Fn(usize) -> Item<'a> + Sync + 'a>;

/// `None` for a type that holds neither ids nor values, such as a date or a list. A duration is its seconds.
pub(super) fn items(array: &dyn Array) -> Option<Items<'_>> {
    Some(match array.data_type() {
        DataType::Null => Box::new(|_| Item::Null),
        DataType::Boolean => converted(array.as_boolean(), Item::Truth),
        DataType::Int8 => integers::<Int8Type>(array),
        DataType::Int16 => integers::<Int16Type>(array),
        DataType::Int32 => integers::<Int32Type>(array),
        DataType::Int64 => integers::<Int64Type>(array),
        DataType::UInt8 => integers::<UInt8Type>(array),
        DataType::UInt16 => integers::<UInt16Type>(array),
        DataType::UInt32 => integers::<UInt32Type>(array),
        DataType::UInt64 => integers::<UInt64Type>(array),
        DataType::Float16 => reals::<Float16Type>(array),
        DataType::Float32 => reals::<Float32Type>(array),
        DataType::Float64 => reals::<Float64Type>(array),
        &DataType::Decimal32(_, scale) => decimals::<Decimal32Type>(array, scale),
        &DataType::Decimal64(_, scale) => decimals::<Decimal64Type>(array, scale),
        &DataType::Decimal128(_, scale) => decimals::<Decimal128Type>(array, scale),
        &DataType::Decimal256(_, scale) => converted(array.as_primitive::<Decimal256Type>(), move |digits| {
            digits.to_i128().map_or_else(|| rounded(digits, scale), |digits| decimal(digits, scale))
        }),
        DataType::Duration(TimeUnit::Second) => integers::<DurationSecondType>(array),
        DataType::Duration(TimeUnit::Millisecond) => decimals::<DurationMillisecondType>(array, MILLISECONDS),
        DataType::Duration(TimeUnit::Microsecond) => decimals::<DurationMicrosecondType>(array, MICROSECONDS),
        DataType::Duration(TimeUnit::Nanosecond) => decimals::<DurationNanosecondType>(array, NANOSECONDS),
        DataType::Interval(IntervalUnit::YearMonth) => {
            converted(array.as_primitive::<IntervalYearMonthType>(), |months| seconds(months, 0, 0, 0))
        }
        DataType::Interval(IntervalUnit::DayTime) => {
            converted(array.as_primitive::<IntervalDayTimeType>(), |span| {
                seconds(0, span.days, span.milliseconds.into(), MILLISECONDS)
            })
        }
        DataType::Interval(IntervalUnit::MonthDayNano) => {
            converted(array.as_primitive::<IntervalMonthDayNanoType>(), |span| {
                seconds(span.months, span.days, span.nanoseconds, NANOSECONDS)
            })
        }
        DataType::Utf8 => converted(array.as_string::<i32>(), Item::Text),
        DataType::LargeUtf8 => converted(array.as_string::<i64>(), Item::Text),
        DataType::Utf8View => converted(array.as_string_view(), Item::Text),
        DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let keys = items(dictionary.keys())?;
            let values = items(dictionary.values())?;
            Box::new(
                move |row| if let Item::Whole(key) = keys(row) { values(key as usize) } else { Item::Null },
            )
        }
        _ => return None,
    })
}

/// Whether a column holds ids or values.
pub(super) fn is_readable(field: &Field) -> bool {
    is_uuid(field) || has_items(field.data_type())
}

pub(super) fn has_items(data_type: &DataType) -> bool {
    !data_type.is_nested() && items(&new_empty_array(data_type)).is_some()
}

pub(super) fn is_duration(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Duration(_) | DataType::Interval(_))
}

/// Other types are stored in 16 bytes too, so a UUID must be declared as one.
pub(super) fn is_uuid(field: &Field) -> bool {
    *field.data_type() == DataType::FixedSizeBinary(16)
        && field.metadata().get(EXTENSION_KEY).is_some_and(|name| name == UUID_EXTENSION)
}

/// UUIDs as text, in their usual spelling.
pub(super) fn spell_uuids(array: &dyn Array) -> ArrayRef {
    let spelled = |bytes: &[u8]| {
        let digits = format!("{:032x}", u128::from_be_bytes(bytes.as_chunks().0[0]));
        [&digits[..8], &digits[8..12], &digits[12..16], &digits[16..20], &digits[20..]].join("-")
    };
    Arc::new(
        array.as_fixed_size_binary().iter().map(|bytes| bytes.map(spelled)).collect::<LargeStringArray>(),
    )
}

/// The binary digits of a float's mantissa, if the type is narrower than 64 bits. From 2 to that power on,
/// several integers round to one.
pub(super) fn narrow_mantissa(data_type: &DataType) -> Option<u32> {
    match data_type {
        DataType::Dictionary(_, values) => narrow_mantissa(values),
        DataType::Float16 => Some(<Float16Type as ArrowPrimitiveType>::Native::MANTISSA_DIGITS),
        DataType::Float32 => Some(f32::MANTISSA_DIGITS),
        _ => None,
    }
}

/// `None` for a type that does not hold ids as such, though its items may be whole numbers.
pub(super) fn id_type(data_type: &DataType) -> Option<IdType> {
    match data_type {
        DataType::Dictionary(_, values) => id_type(values),
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => Some(IdType::Text),
        _ if data_type.is_integer() => {
            let bits = u8::BITS * data_type.primitive_width()? as u32;
            Some(IdType::Integer { bits, is_signed: data_type.is_signed_integer() })
        }
        _ => None,
    }
}

fn converted<'a, A: ArrayAccessor + 'a>(
    array: A,
    convert: impl Fn(A::Item) -> Item<'a> + Sync + 'a,
) -> Items<'a> {
    Box::new(move |row| if array.is_null(row) { Item::Null } else { convert(array.value(row)) })
}

fn integers<T: ArrowPrimitiveType<Native: Into<i128>>>(array: &dyn Array) -> Items<'_> {
    converted(array.as_primitive::<T>(), |integer| Item::Whole(integer.into()))
}

fn reals<T: ArrowPrimitiveType<Native: Into<f64>>>(array: &dyn Array) -> Items<'_> {
    converted(array.as_primitive::<T>(), |real| Item::Real(real.into()))
}

fn decimals<T: ArrowPrimitiveType<Native: Into<i128>>>(array: &dyn Array, scale: i8) -> Items<'_> {
    converted(array.as_primitive::<T>(), move |digits| decimal(digits.into(), scale))
}

/// The seconds of an interval, whose `ticks` have so many decimal `places`. Months have no fixed length.
fn seconds(months: i32, days: i32, ticks: i64, places: i8) -> Item<'static> {
    if months != 0 {
        return Item::Text("an interval of months");
    }
    decimal(i128::from(days) * SECONDS_PER_DAY * 10i128.pow(places as u32) + i128::from(ticks), places)
}

/// The number `digits` × 10^-`scale`.
fn decimal(digits: i128, scale: i8) -> Item<'static> {
    let unit = u32::try_from(scale).ok().and_then(|scale| 10i128.checked_pow(scale));
    let is_exact = |number: i128| number.unsigned_abs() < 1 << f64::MANTISSA_DIGITS;
    match unit {
        Some(unit) if digits % unit == 0 => Item::Whole(digits / unit),
        // A quotient of two exact numbers is rounded once, as the same digits in a text file are.
        Some(unit) if is_exact(digits) && is_exact(unit) => Item::Real(digits as f64 / unit as f64),
        _ => rounded(digits, scale),
    }
}

/// The float that is nearest to `digits` × 10^-`scale`.
fn rounded(digits: impl std::fmt::Display, scale: i8) -> Item<'static> {
    Item::Real(format!("{digits}e{}", -i32::from(scale)).parse().expect("it is a number"))
}

#[cfg(test)]
mod tests {
    use arrow_array::{DictionaryArray, Int8Array, StringArray};

    use super::*;

    #[test]
    fn a_decimal_is_the_number_that_its_digits_spell() {
        assert_eq!(decimal(1999, 2), Item::Real(19.99));
        assert_eq!(decimal(-300, 2), Item::Whole(-3));
        assert_eq!(decimal(100_000_000_000_000_000, 18), Item::Real(0.1));
        assert_eq!(decimal(7, -2), Item::Real(700.0));
    }

    #[test]
    fn a_dictionary_has_nulls_among_its_keys_and_among_its_values() {
        let values = Arc::new(StringArray::from(vec![Some("ann"), None]));
        let array = DictionaryArray::new(Int8Array::from(vec![Some(0), None, Some(1)]), values);
        assert_eq!([0, 1, 2].map(items(&array).unwrap()), [Item::Text("ann"), Item::Null, Item::Null]);
    }
}
