% Lets a model that was written for Gecode keep its search annotations.

% These four count as dom_w_deg.
annotation afc_max;
annotation afc_size_max;
annotation activity_max;
annotation activity_size_max;

annotation random;
annotation int_assign(array [int] of var int: x, ann: choice);

% The rest are ignored, with a warning.
annotation afc_min;
annotation afc_size_min;
annotation activity_min;
annotation activity_size_min;
annotation bool_default_search(ann: select, ann: choice);
annotation float_default_search(ann: select, ann: choice);
annotation int_default_search(ann: select, ann: choice);
annotation set_default_search(ann: select, ann: choice);
annotation relax_and_reconstruct(array [int] of var int: x, int: percentage, array [int] of int: start);
