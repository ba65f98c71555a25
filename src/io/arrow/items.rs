//! The items of an Arrow array, whatever its type.

use arrow_array::cast::AsArray;
use arrow_array::types::{
    ArrowPrimitiveType, Decimal32Type, Decimal64Type, Decimal128Type, Float16Type, Float32Type, Float64Type,
    Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type, UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{Array, ArrayAccessor, new_empty_array};
use arrow_schema::DataType;

use crate::io::id_type::IdType;
use crate::io::item::Item;

/// Gives the item in a row.
pub(super) type Items<'a> = Box<dyn Fn(usize) -> Item<'a> + Sync + 'a>;

/// `None` for a type that holds neither ids nor values, such as a date or a list.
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

pub(super) fn is_readable(data_type: &DataType) -> bool {
    !data_type.is_nested() && items(&new_empty_array(data_type)).is_some()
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

/// The number `digits` × 10^-`scale`.
fn decimal(digits: i128, scale: i8) -> Item<'static> {
    let unit = u32::try_from(scale).ok().and_then(|scale| 10i128.checked_pow(scale));
    let is_exact = |number: i128| number.unsigned_abs() < 1 << f64::MANTISSA_DIGITS;
    match unit {
        Some(unit) if digits % unit == 0 => Item::Whole(digits / unit),
        // A quotient of two exact numbers is rounded once, as the same digits in a text file are.
        Some(unit) if is_exact(digits) && is_exact(unit) => Item::Real(digits as f64 / unit as f64),
        _ => Item::Real(format!("{digits}e{}", -i32::from(scale)).parse().expect("it is a number")),
    }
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
        let values = std::sync::Arc::new(StringArray::from(vec![Some("ann"), None]));
        let array = DictionaryArray::new(Int8Array::from(vec![Some(0), None, Some(1)]), values);
        assert_eq!([0, 1, 2].map(items(&array).unwrap()), [Item::Text("ann"), Item::Null, Item::Null]);
    }
}
