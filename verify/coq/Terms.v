(** What the bounds from a metric and from pair tables share: each node's term in whole units, and
    the whole network as one leaf. *)

From Zeroext Require Export Network Cases.
Local Open Scope Z_scope.

Definition in_units (unit q : Q) : Z := Qfloor (q / unit).

Definition is_multiple (unit q : Q) : bool :=
  let r := (q / unit)%Q in Qnum r mod Zpos (Qden r) =? 0.

Lemma in_units_le unit q : (0 < unit -> unit * inject_Z (in_units unit q) <= q)%Q.
Proof.
  intros U. rewrite <- (Qmult_div_r q unit) at 2 by lra. apply Qmult_le_l, Qfloor_le. exact U.
Qed.

Record terms := Terms { term : table Z (vector Z); possible : table Z (vector bool) }.

(** Add [w] times [v] to the term of [x]. *)
Definition charge (ts : terms) (x w : Z) (v : vector Z) : terms :=
  Terms (alter (term ts) x (fun old => zip (fun a d => a + w * d) old v)) (possible ts).

Section Terms.
Variables (net : network) (tables : survey net) (unit : Q).
Local Notation node := (is_below (node_count net)).
Local Notation U := (range (node_count net)).

Definition no_terms : terms :=
  let at_first x := match tie net tables x with
                    | Some t => sparse (label_count net) false [(t, true)]
                    | None => Rest true
                    end in
  Terms (table_of (fun _ => Rest 0)) (table_of at_first).

Definition whole_cost (c : option Q) : Z := match c with Some q => in_units unit q | None => 0 end.

Definition add_costs (ts : terms) (costs : Z * list (option Q)) : result terms :=
  let '(x, l) := costs in let is_full := label_count net <=? count l in
  need forallb (fun c => is_multiple unit (or_zero c)) l or "the unit does not divide a cost";
  Ok (Terms (alter (term ts) x (zip Z.add (of_list 0 (map whole_cost l))))
        (if is_full && forallb is_some l then possible ts
         else let finite := map is_some l ++ if is_full then [] else [false] in
              alter (possible ts) x (zip andb (of_list true finite)))).

Definition own_terms costs : result terms := try_fold add_costs costs no_terms.

(** The driver refuses JSON that is nested as deeply as this. *)
Definition deepest : nat := 1000.

Section Leaf.
Context {K : Type} `{Keys : Key K}.

Definition whole_case (ts : terms) : case K :=
  let cell x := if node x then Some (cell_of (get (term ts) x) (get (possible ts) x)) else None in
  Case (table_of cell) (ztotal (fun x => low_of (cell x)) U)
    (table_of (fun _ _ => (Rest 0, Rest 0))) 1.

Definition whole_worth nodes_of offer (ts : terms) (parts : list part) : result Z :=
  leaf_worth (worth (label_count net) nodes_of offer deepest) (whole_case ts) parts.
End Leaf.

(** ** Soundness *)

Variable pi : Z -> Z.

Definition sum_of_terms (ts : terms) : Z := zsum (fun x => at_ (get (term ts) x) (pi x)) U.
Definition allows (ts : terms) : Prop := forall x, at_ (get (possible ts) x) (pi x) = true.

Lemma sum_altered ts x f ok : is_node net x ->
  sum_of_terms (Terms (alter (term ts) x f) ok) =
  sum_of_terms ts + at_ (f (get (term ts) x)) (pi x) - at_ (get (term ts) x) (pi x).
Proof.
  intros X. unfold sum_of_terms. cbn [term].
  now rewrite (zsum_alter (fun x v => at_ v (pi x))) by now apply range_spec.
Qed.

Lemma sum_charged ts x w v : is_node net x ->
  sum_of_terms (charge ts x w v) = sum_of_terms ts + w * at_ v (pi x).
Proof. intros X. unfold charge. rewrite sum_altered, at_zip by easy. lia. Qed.

Lemma add_costs_sound ts x l ts' : is_node net x -> 0 <= pi x -> item None l (pi x) <> None ->
  add_costs ts (x, l) = Ok ts' -> allows ts ->
  allows ts' /\ sum_of_terms ts' <= sum_of_terms ts + whole_cost (item None l (pi x)).
Proof.
  cbn [add_costs]. intros X P F H A. passed H.
  assert (L : (Z.to_nat (pi x) < length l)%nat)
    by (apply Nat.nle_gt; intros L; now apply F, nth_overflow).
  assert (N : nth_error l (Z.to_nat (pi x)) = Some (item None l (pi x)))
    by now apply nth_error_nth'.
  rewrite sum_altered, at_zip, (at_of_list _ _ _ _ P (map_nth_error _ _ _ N)) by easy.
  split; [|lia]. intros y. cbn [possible]. destruct (_ && _); [easy|].
  rewrite get_alter. destruct (same_spec y x) as [->|]; [|easy].
  rewrite at_zip, A, andb_true_r. apply at_of_list; [easy|].
  rewrite nth_error_app1, (map_nth_error _ _ _ N) by now rewrite map_length.
  now destruct (item _ _ _).
Qed.

Theorem own_terms_sound costs constant ts : well_formed net -> (0 < unit)%Q ->
  own_terms costs = Ok ts -> is_allowed net costs pi ->
  allows ts /\ (constant + unit * inject_Z (sum_of_terms ts) <= own_cost costs constant pi)%Q.
Proof.
  intros (_ & _ & Ties) Unit H (Range & Tied & Finite).
  apply (try_fold_adds allows sum_of_terms (fun e => whole_cost (item None (snd e) (pi (fst e)))))
    in H as [A S].
  - split; [easy|]. unfold sum_of_terms at 2 in S.
    rewrite zsum_zero, Z.add_0_l, Zle_Qle in S by easy.
    apply (Qmult_le_l _ _ _ Unit) in S. rewrite S, inject_zsum, <- sum_scale.
    apply Qplus_le_r, sum_le. intros [x l] _. cbn [fst snd].
    destruct (item _ _ _); [now apply in_units_le|]. change (unit * 0 <= 0)%Q. lra.
  - intros u [x l] u' [X F]%Finite. apply add_costs_sound; auto. now apply Range.
  - intros x. cbn [no_terms possible]. rewrite get_table_of.
    destruct (tie _ _ x) eqn:X; [|easy]. apply tie_in in X.
    now rewrite (Tied _ _ X), at_single, Z.eqb_refl by apply (Ties _ _ X).
Qed.

Theorem whole_worth_sound {K} `{Key K} nodes_of offer (E : list K) paid ts parts w :
  NoDup E -> (forall e, In e E -> 0 <= paid e) -> offers_fairly nodes_of offer pi U E paid ->
  allows ts -> whole_worth nodes_of offer ts parts = Ok w -> w <= sum_of_terms ts + zsum paid E.
Proof.
  intros Distinct Paid Fair A W. pose proof (proj1 (range_spec (node_count net))) as Nodes.
  eapply (leaf_sound nodes_of pi U E paid); [easy|now apply worth_sound, Fair|exact W|].
  split; [split|]; unfold value, inner_slack, slack; cbn [whole_case cells bound in_force scale].
  - apply ztotal_spec.
  - intros x n. rewrite get_table_of. destruct (node x) eqn:X; [intros [= <-]|easy]. tests.
    apply cell_of_admits; [now apply in_range|apply A].
  - intros e I%Paid. rewrite get_table_of. cbn [at_ fst snd]. lia.
  - apply Z.add_le_mono; apply zsum_le.
    + intros x X%in_range%is_below_spec. now rewrite get_table_of, X.
    + intros e I%Paid. rewrite get_table_of. cbn [at_ fst snd]. destruct (_ && _); lia.
Qed.
End Terms.
