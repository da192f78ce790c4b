"""The search's compiled inner loop. It only proposes: every plan is judged by the ordinary path."""
