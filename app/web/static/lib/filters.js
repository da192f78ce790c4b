import { remember, remembered } from "./addresses.js";
import { $$ } from "./dom.js";
import { beginningOf } from "./times.js";

/** A form of filters that lives in the address. Its dates are the API's `${prefix}_from` etc. */
export function setUpFilters(form, prefix, onChange) {
  const fields = $$("[name]", form);
  const read = () => Object.fromEntries(fields.map((field) => [field.name, field.value.trim()]));
  for (const field of fields) field.value = remembered(field.name) ?? "";
  let applied = read();

  function apply() {
    if (!form.checkValidity()) return;
    remember((applied = read()));
    onChange();
  }

  form.addEventListener("change", apply);
  form.addEventListener("reset", () => setTimeout(apply)); // It comes before the fields are reset.
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    apply();
  });
  return {
    areSet: () => Object.values(applied).some(Boolean),
    query() {
      const { from, until, ...others } = applied;
      return {
        ...others,
        [`${prefix}_from`]: from && beginningOf(from),
        [`${prefix}_before`]: until && beginningOf(until, 1),
      };
    },
  };
}
