(** A value for each label, kept as runs of equal values.

    One form thus serves for a dense row of 16 labels, and for a few exceptions among thousands. *)

From Zeroext Require Export Table.
Local Open Scope Z_scope.

Inductive vector A := Rest (a : A) | Upto (last : Z) (a : A) (more : vector A).
Arguments Rest {A}. Arguments Upto {A}.

Fixpoint at_ {A} (v : vector A) (t : Z) : A :=
  match v with Rest a => a | Upto last a more => if t <=? last then a else at_ more t end.

Fixpoint vmap {A B} (f : A -> B) (v : vector A) : vector B :=
  match v with Rest a => Rest (f a) | Upto i a more => Upto i (f a) (vmap f more) end.

Lemma at_vmap {A B} (f : A -> B) v t : at_ (vmap f v) t = f (at_ v t).
Proof. induction v; simpl; [|destruct (_ <=? _)]; easy. Qed.

Fixpoint zip {A B C} (f : A -> B -> C) (u : vector A) (v : vector B) : vector C :=
  match u with
  | Rest a => vmap (f a) v
  | Upto i a u' =>
      (fix along v := match v with
       | Rest b => Upto i (f a b) (zip f u' v)
       | Upto j b v' =>
           if i =? j then Upto i (f a b) (zip f u' v')
           else if i <? j then Upto i (f a b) (zip f u' v) else Upto j (f a b) (along v')
       end) v
  end.

Lemma at_zip {A B C} (f : A -> B -> C) t u : forall v, at_ (zip f u v) t = f (at_ u t) (at_ v t).
Proof.
  induction u as [a|i a u IH]; intros v; [apply at_vmap|].
  induction v as [b|j b v IHv]; simpl in *; [rewrite IH; now destruct (_ <=? _)|].
  destruct (Z.eqb_spec i j), (Z.ltb_spec i j); simpl; rewrite ?IH, ?IHv; simpl;
    destruct (Z.leb_spec t i), (Z.leb_spec t j); easy || lia.
Qed.

(** Most often nothing is taken away, and then nothing is copied. *)
Definition minus (u v : vector Z) : vector Z :=
  if match v with Rest b => b =? 0 | _ => false end then u else zip Z.sub u v.

Lemma at_minus u v t : at_ (minus u v) t = at_ u t - at_ v t.
Proof.
  unfold minus. destruct v as [b|]; [destruct (Z.eqb_spec b 0)|]; rewrite ?at_zip; simpl; lia.
Qed.

Fixpoint all {A} (p : A -> bool) (v : vector A) : bool :=
  match v with Rest a => p a | Upto _ a more => p a && all p more end.

Lemma all_spec {A} (p : A -> bool) v t : all p v = true -> p (at_ v t) = true.
Proof. induction v; simpl; intros; tests; [|destruct (_ <=? _)]; auto. Qed.

Definition all2 {A B} (p : A -> B -> bool) u v : bool := all (fun b => b) (zip p u v).

Lemma all2_spec {A B} (p : A -> B -> bool) u v t :
  all2 p u v = true -> p (at_ u t) (at_ v t) = true.
Proof. intros H%(all_spec _ _ t). now rewrite at_zip in H. Qed.

Fixpoint lowest (v : vector Z) : Z :=
  match v with Rest a => a | Upto _ a more => Z.min a (lowest more) end.

Lemma lowest_spec v t : lowest v <= at_ v t.
Proof. induction v; simpl; [|destruct (_ <=? _)]; lia. Qed.

Definition lesser (a b : option Z) : option Z :=
  match a, b with Some x, Some y => Some (Z.min x y) | Some _, None => a | None, _ => b end.

Fixpoint lowest_some (v : vector (option Z)) : option Z :=
  match v with Rest a => a | Upto _ a more => lesser a (lowest_some more) end.

(** The least value at an allowed label. *)
Definition least (allowed : vector bool) (v : vector Z) : Z :=
  match allowed with
  | Rest _ => lowest v
  | _ => or_else 0 (lowest_some (zip (fun (ok : bool) a => if ok then Some a else None) allowed v))
  end.

Lemma least_spec allowed v t : at_ allowed t = true -> least allowed v <= at_ v t.
Proof.
  assert (L : forall w a, at_ w t = Some a -> exists b, lowest_some w = Some b /\ b <= a).
  { induction w as [o|i o w IH]; simpl; intros a; [exists a; split; easy || lia|].
    destruct (_ <=? _); [intros ->; destruct (lowest_some w)|intros (b & -> & B)%IH; destruct o];
      simpl; eexists; split; try reflexivity; lia. }
  intros A. unfold least. destruct allowed eqn:E; [apply lowest_spec|]. rewrite <- E in *.
  edestruct L as (b & -> & B); [now rewrite at_zip, A|exact B].
Qed.

(** The values of a list, from the label [i] on. Its last one goes on for ever. *)
Fixpoint runs_from {A} (default : A) (i : Z) (l : list A) : vector A :=
  match l with
  | [] => Rest default
  | [a] => Rest a
  | a :: more => Upto i a (runs_from default (i + 1) more)
  end.

Definition of_list {A} (default : A) := runs_from default 0.

Lemma at_of_list {A} (default : A) l t a :
  0 <= t -> nth_error l (Z.to_nat t) = Some a -> at_ (of_list default l) t = a.
Proof.
  unfold of_list. rewrite <- (Z.sub_0_r t) at 2. generalize 0.
  induction l as [|b l IH]; intros i I; [now destruct (Z.to_nat _)|].
  destruct (Z.leb_spec t i) as [L|L].
  - replace (t - i) with 0 by lia. intros [= ->]. apply Z.leb_le in L.
    destruct l; simpl; now rewrite ?L.
  - replace (Z.to_nat (t - i)) with (S (Z.to_nat (t - (i + 1)))) by lia. intros N.
    destruct l; [now destruct (Z.to_nat _)|]. rewrite <- (IH (i + 1)) by (lia || exact N).
    apply Z.leb_gt in L. cbn [runs_from at_]. now rewrite L.
Qed.

(** The values of [f] at the labels below [k]. *)
Definition tabulate {A} (k : Z) (f : Z -> A) : vector A :=
  snd (Z.iter (k - 1) (fun '(i, v) => (i - 1, Upto (i - 1) (f (i - 1)) v))
    (k - 1, Rest (f (k - 1)))).

Lemma at_tabulate {A} k (f : Z -> A) t : below k t -> at_ (tabulate k f) t = f t.
Proof.
  unfold tabulate, below. intros T. rewrite iter_nat_of_Z by lia. set (g := fun '(i, v) => _).
  enough (E : forall m, let r := nat_rect _ (k - 1, Rest (f (k - 1))) (fun _ => g) m in
    fst r = k - 1 - Z.of_nat m /\ (fst r <= t -> at_ (snd r) t = f t)).
  { destruct (E (Z.abs_nat (k - 1))) as [F V]. apply V. lia. }
  induction m; cbn [nat_rect]; [simpl; split; intros; [|f_equal]; lia|].
  destruct (nat_rect _ _ _ m) as [i v], IHm as [F V]. cbn [g fst snd at_] in *. split; [lia|].
  intros. destruct (Z.leb_spec t (i - 1)); [f_equal|apply V]; lia.
Qed.

(** [default] at the labels from [i] to [k - 1], but for the exceptions, which are in order. *)
Fixpoint sparse_from {A} (k : Z) (default : A) (i : Z) (l : list (Z * A)) : vector A :=
  match l with
  | [] => Rest default
  | (t, a) :: more =>
      let v := if t =? k - 1 then Rest a else Upto t a (sparse_from k default (t + 1) more) in
      if i <? t then Upto (t - 1) default v else v
  end.

Definition sparse {A} (k : Z) (default : A) := sparse_from k default 0.

Lemma at_single {A} k (default a : A) s t : below k s -> below k t ->
  at_ (sparse k default [(s, a)]) t = if s =? t then a else default.
Proof.
  unfold below, sparse. simpl. intros S T.
  destruct (Z.ltb_spec 0 s), (Z.eqb_spec s (k - 1)), (Z.eqb_spec s t); simpl;
    destruct (Z.leb_spec t (s - 1)), (Z.leb_spec t s); easy || lia.
Qed.

(** The values at the labels from [i] to [k - 1]. *)
Fixpoint to_list {A} (k i : Z) (v : vector A) : list A :=
  match v with
  | Rest a => Z.iter (k - i) (cons a) []
  | Upto j a more =>
      let rest := to_list k (j + 1) more in
      if i =? j then a :: rest else Z.iter (j + 1 - i) (cons a) rest
  end.
