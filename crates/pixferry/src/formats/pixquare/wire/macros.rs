//! Declarations that give a type its [`Field`](super::Field) implementation.

/// Structs whose fields lie in the file in order. One with `= default` may be absent.
macro_rules! fields {
    ($($(#[$doc:meta])* struct $name:ident {
        $($(#[$field_doc:meta])* $field:ident: $type:ty $(= $default:expr)?,)*
    })*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone)]
        pub(crate) struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: fields!(@default $($default)?),)* }
            }
        }

        impl Field for $name {
            fn read(source: &mut Source, _: &str) -> Result<Self> {
                Ok(Self { $($field: fields!(@read source, $field $(, $default)?),)* })
            }

            fn write(&self, sink: &mut Sink) -> Result<()> {
                $(fields!(@write sink, &self.$field $(, $default)?)?;)*
                Ok(())
            }

            fn dump(&self, name: &str, dump: &mut Dump) -> Result<()> {
                dump.section(name, |dump| {
                    $(self.$field.dump(stringify!($field), dump)?;)*
                    Ok(())
                })
            }
        }
    )*};
    (@default) => { Default::default() };
    (@default $default:expr) => { $default };
    (@read $source:ident, $field:ident) => { Field::read($source, stringify!($field))? };
    (@read $source:ident, $field:ident, $default:expr) => {
        $source.optional(stringify!($field), || $default)?
    };
    (@write $sink:ident, $value:expr) => { Field::write($value, $sink) };
    (@write $sink:ident, $value:expr, $default:expr) => { $sink.optional($value) };
}
pub(crate) use fields;

/// Enums stored as a number. Numbers that mean nothing yet are kept.
macro_rules! codes {
    ($($(#[$doc:meta])* enum $name:ident: $number:ty {
        $first:ident = $first_code:literal, $($variant:ident = $code:literal,)*
    })*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
        pub(crate) enum $name {
            #[default]
            $first,
            $($variant,)*
            Unknown($number),
        }

        impl From<$number> for $name {
            fn from(code: $number) -> Self {
                match code {
                    $first_code => Self::$first,
                    $($code => Self::$variant,)*
                    code => Self::Unknown(code),
                }
            }
        }

        impl From<$name> for $number {
            fn from(value: $name) -> Self {
                match value {
                    $name::$first => $first_code,
                    $($name::$variant => $code,)*
                    $name::Unknown(code) => code,
                }
            }
        }

        impl Field for $name {
            fn read(source: &mut Source, name: &str) -> Result<Self> {
                <$number>::read(source, name).map(Self::from)
            }

            fn write(&self, sink: &mut Sink) -> Result<()> {
                <$number>::from(*self).write(sink)
            }

            fn dump(&self, name: &str, dump: &mut Dump) -> Result<()> {
                dump.field(name, format_args!("{self:?}"));
                Ok(())
            }
        }
    )*};
}
pub(crate) use codes;

/// Enums of bodies, told apart by a number.
///
/// With `by header[n]` the number is a byte of the record's header, and the record keeps an unknown
/// body as its tail. With `by prefix` it comes first, and since nothing gives the length of an
/// unknown body, reading one is [`Unsupported`](crate::ErrorKind::Unsupported).
macro_rules! variants {
    ($(#[$doc:meta])* enum $name:ident by header[$at:literal] {
        $($variant:ident($body:ty) = $code:literal,)*
    }) => {
        $(#[$doc])*
        #[derive(Debug, Clone)]
        pub(crate) enum $name {
            $($variant($body),)*
            Unknown(u8),
        }

        impl Field for $name {
            fn read(source: &mut Source, name: &str) -> Result<Self> {
                match source.header[$at] {
                    $($code => Field::read(source, name).map(Self::$variant),)*
                    code => Ok(Self::Unknown(code)),
                }
            }

            fn write(&self, sink: &mut Sink) -> Result<()> {
                let code = match self {
                    $(Self::$variant(body) => body.write(sink).map(|()| $code)?,)*
                    Self::Unknown(code) => *code,
                };
                sink.set_header($at, &[code]);
                Ok(())
            }

            fn dump(&self, name: &str, dump: &mut Dump) -> Result<()> {
                match self {
                    $(Self::$variant(body) => variants!(@dump body, name, $variant, dump),)*
                    Self::Unknown(code) => variants!(@dump code, name, Unknown, dump),
                }
            }
        }
    };
    ($(#[$doc:meta])* enum $name:ident by prefix { $($variant:ident($body:ty) = $code:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone)]
        pub(crate) enum $name {
            $($variant($body),)*
        }

        impl Field for $name {
            const LEAST_LEN: usize = size_of::<u16>();

            fn read(source: &mut Source, name: &str) -> Result<Self> {
                match u16::read(source, name)? {
                    $($code => Field::read(source, name).map(Self::$variant),)*
                    code => Err(Error::unsupported(format!("{name}: unknown type {code}"))),
                }
            }

            fn write(&self, sink: &mut Sink) -> Result<()> {
                match self {
                    $(Self::$variant(body) => u16::write(&$code, sink).and_then(|()| body.write(sink)),)*
                }
            }

            fn dump(&self, name: &str, dump: &mut Dump) -> Result<()> {
                match self {
                    $(Self::$variant(body) => variants!(@dump body, name, $variant, dump),)*
                }
            }
        }
    };
    (@dump $body:ident, $name:ident, $variant:ident, $dump:ident) => {
        $body.dump(&format!("{} {}", $name, stringify!($variant)), $dump)
    };
}
pub(crate) use variants;

/// Gives each type the header of its [`Record`](super::Record).
macro_rules! framed {
    ($($name:ty: $header:expr;)*) => {$(
        impl Framed for $name {
            const HEADER: Header = $header;
        }
    )*};
}
pub(crate) use framed;
