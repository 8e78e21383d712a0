#![no_main]

#[path = "../drivers/table.rs"]
mod driver;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    driver::run(bytes);
    driver::run_as_lists(bytes);
    driver::run_as_fields(bytes);
});
